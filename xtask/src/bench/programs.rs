//! Safe programs of any size.

/// Loop bodies with what they establish, where `#` is a constant that makes each one differ.
const LOOPS: [(&str, &str); 4] = [
    ("a[i] = #;", "a[k] == #"),
    ("a[i] = b[i] + #;", "a[k] == b[k] + #"),
    ("a[i] = b[n - 1 - i] - #;", "a[k] == b[n - 1 - k] - #"),
    ("a[i] = b[i] < # ? # : b[i];", "a[k] >= #"),
];

const CONTRACT: &str = r"/*@ requires 0 <= n <= 1000000;
    requires \valid(a + (0 .. n - 1)) && \valid_read(b + (0 .. n - 1));
    requires \separated(a + (0 .. n - 1), b + (0 .. n - 1));
*/";

fn checked_loop(kind: usize, constant: usize) -> String {
    let (body, claim) = LOOPS[kind % LOOPS.len()];
    let text = format!(
        "  for (int i = 0; i < n; i++)\n    {body}\n  \
         //@ assert \\forall integer k; 0 <= k < n ==> {claim};\n"
    );
    text.replace('#', &constant.to_string())
}

fn wrapped(number: usize, body: &str) -> String {
    format!("{CONTRACT}\nvoid f{number}(int *a, const int *b, int n) {{\n{body}}}\n\n")
}

/// The function with this number. Each constant gives another text.
pub(super) fn function(number: usize, constant: usize) -> String {
    wrapped(number, &checked_loop(number, constant))
}

pub(super) fn functions(count: usize) -> String {
    (0..count).map(|number| function(number, number)).collect()
}

pub(super) fn loops_in_sequence(count: usize) -> String {
    wrapped(0, &(0..count).map(|number| checked_loop(number, number)).collect::<String>())
}

pub(super) fn loop_over(cells: usize) -> String {
    format!(
        "#include <assert.h>\nstatic int a[{cells}];\n\nvoid fill(int x) {{\n  \
         for (int i = 0; i < {cells}; i++)\n    a[i] = x + i;\n  \
         for (int i = 0; i < {cells}; i++)\n    assert(a[i] >= x);\n}}\n"
    )
}
