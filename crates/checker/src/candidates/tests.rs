//! What each level proves from no other evidence, and that what it finds is true of real runs.

use fastrand::Rng;
use loopwise_ir::{CheckKind, InputId, Symbol};
use loopwise_kernel::{Inputs, Kernel, Limits, LoopEvidence, Observer, View, observe};

use super::*;
use crate::testing::lower;

const PRELUDE: &str = "#include <assert.h>\n\
    int __VERIFIER_nondet_int(void); void __VERIFIER_assume(int);\n";

/// A `main` with an arbitrary array `a` of `n` cells, followed by the statements.
fn with_array(statements: &str) -> Program {
    let start = "int n = __VERIFIER_nondet_int(); __VERIFIER_assume(n > 0); int a[n];";
    let text = format!("{PRELUDE} int main(void) {{ {start} {statements} }}");
    lower(&text, &[CheckKind::Assert, CheckKind::Bounds])
}

fn facts(evidence: &Evidence) -> Vec<Candidate> {
    let own = evidence.iter().flat_map(|(&id, found)| match found {
        LoopEvidence::Invariant(it) => it.facts.iter().map(|fact| (id, *fact)).collect(),
        LoopEvidence::Unroll(_) => Vec::new(),
    });
    own.collect()
}

/// What the level finds, which the kernel must accept, and whether that proves everything.
fn attempt(program: &Program, level: Level) -> (Evidence, bool) {
    let (goals, mut solver) = (program.obligation_ids().collect(), Solver::new(None));
    let evidence = infer(program, &Evidence::new(), &goals, level, &mut solver);
    let attempt = Kernel::new(program).prove(&evidence, &goals, &mut solver).unwrap();
    assert!(attempt.rejected.is_empty(), "{:?} of {evidence:?}", attempt.rejected);
    (evidence, attempt.open.is_empty())
}

#[track_caller]
fn check(level: Level, statements: &str) -> Evidence {
    let (evidence, is_proved) = attempt(&with_array(statements), level);
    assert!(is_proved, "not proved by {evidence:?}");
    evidence
}

const SORTED: &str =
    "for (int x = 0; x < n; x++) for (int y = x + 1; y < n; y++) assert(a[x] <= a[y]);";

const SELECTION: &str = "for (int i = 0; i < n; i++) {
    int least = i;
    for (int j = i + 1; j < n; j++) if (a[j] < a[least]) least = j;
    int t = a[i]; a[i] = a[least]; a[least] = t;
}";

#[test]
fn scalars_are_bounded_and_related() {
    check(
        Level::Scalars,
        "int low = 0, high = n;
        for (int i = 0; i < n; i++) if (a[i] > 0) low++; else high--;
        assert(low == high && low <= n);",
    );
}

#[test]
fn a_counter_may_start_beyond_its_limit() {
    check(
        Level::Scalars,
        "int m = __VERIFIER_nondet_int(), i = 0; while (i < m) i++; assert(m < 0 || i == m);",
    );
}

#[test]
fn a_state_guards_a_bound() {
    check(
        Level::Ranges,
        "int state = 0, got = 0, length = 0, data[40];
        while (__VERIFIER_nondet_int()) {
            int c = __VERIFIER_nondet_int();
            if (state == 0 && c == 126) state = 1;
            else if (state == 1 && c > 0 && c <= 40) { length = c; got = 0; state = 2; }
            else if (state == 2) { data[got++] = c; if (got == length) state = 0; }
        }",
    );
}

#[test]
fn pairs_of_cells_are_ordered() {
    check(Level::Ranges, &format!("{SELECTION} {SORTED}"));
}

#[test]
fn only_what_the_goals_need_is_kept() {
    let evidence = check(
        Level::Ranges,
        "int at = 0, other = 0;
        for (int i = 1; i < n; i++) { if (a[i] > a[at]) at = i; if (a[i] < 0) other = i; }
        for (int x = 0; x < n; x++) assert(a[x] <= a[at]);",
    );
    let quantified = facts(&evidence).into_iter().filter(|(_, fact)| fact.has_binder());
    assert_eq!(quantified.count(), 1, "{evidence:?}");
}

#[test]
fn a_flag_announces_a_witness() {
    check(
        Level::Ranges,
        "int any = 0, again = 0;
        for (int i = 0; i < n; i++) if (a[i] == 3) any = 1;
        for (int i = n - 1; i >= 0; i--) if (a[i] == 3) again = 1;
        assert(!any == !again);",
    );
}

#[test]
fn a_count_is_a_sum_over_the_present_cells() {
    check(
        Level::Ranges,
        "int written = 0, read = 0;
        for (int i = 0; i < n; i++) { a[i] = __VERIFIER_nondet_int(); if (a[i] < 0) written++; }
        for (int i = 0; i < n; i++) if (a[i] < 0) read++;
        assert(read == written);",
    );
}

#[test]
fn large_sizes_are_sampled_small_and_restored() {
    let evidence = check(
        Level::Ranges,
        "int b[70000], used = 0;
        for (int i = 69999; i >= 0; i--) { int v = __VERIFIER_nondet_int(); if (v > 900) b[used++] = v; }
        for (int x = 0; x < used; x++) assert(b[x] > 900);",
    );
    let names = facts(&evidence).into_iter().flat_map(|(_, fact)| fact.symbols());
    assert!(names.map(|symbol| symbol.name()).all(|name| !name.starts_with('#')));
}

#[test]
fn a_false_goal_stays_open() {
    let faulty = SELECTION.replace("j < n", "j < n - 1");
    assert!(!attempt(&with_array(&format!("{faulty} {SORTED}")), Level::Ranges).1);
}

#[test]
fn the_same_program_gets_the_same_facts() {
    let found = || {
        let program = with_array(&format!("{SELECTION} assert(a[0] <= a[n - 1]);"));
        format!("{:?}", attempt(&program, Level::Ranges))
    };
    let [first, second] = [(); 2].map(|()| std::thread::spawn(found));
    assert_eq!(first.join().unwrap(), second.join().unwrap());
}

#[test]
fn the_inductive_subset_loses_what_rests_on_a_false_candidate() {
    let program = with_array("int i = 0, j = 0, k = 0; while (i < n) { k += j; j += i; i++; }");
    let variable = |name: &str| {
        let mut scope = program.loops[0].scope.iter().map(|it| it.variable);
        Term::from(scope.find(|it| it.name() == name).unwrap())
    };
    let [i, j, k] = ["i", "j", "k"].map(variable);
    let given = vec![k.at_most(0), k.at_least(0), j.at_most(0), j.at_least(0), i.at_least(0)];
    let given = BTreeMap::from([(LoopId(0), given)]);
    let kept = inductive(&program, &Evidence::new(), &given, &mut Solver::new(None));
    assert_eq!(facts(&kept), [k, j, i].map(|it| (LoopId(0), it.at_least(0))));
}

/// Evaluates facts in the kernel's interpreter, which shares nothing with the sampler.
struct Audit {
    facts: Vec<Candidate>,
    evaluated: usize,
}

impl Observer for Audit {
    fn head(&mut self, id: LoopId, _count: u64, view: &mut View) {
        for &(_, fact) in self.facts.iter().filter(|(owner, _)| *owner == id) {
            // The interpreter keeps no values at entry.
            if let Some(value) = view.value(fact) {
                assert_eq!(value, 1, "{fact}");
                self.evaluated += 1;
            }
        }
    }
}

/// A scan that may keep a position, filter and swap, and an assertion that may be false.
fn random_program(rng: &mut Rng) -> Program {
    let mut pick = |choices: &[&'static str]| *rng.choice(choices).unwrap();
    let header = pick(&["int i = 1; i < n; i++", "int i = n - 1; i > 0; i--"]);
    let (order, value) = (pick(&["<", "<=", ">", ">="]), pick(&["a[at]", "a[i - 1]", "2"]));
    let action = pick(&[
        "at = i;",
        "b[used++] = a[i];",
        "int t = a[i]; a[i] = a[i - 1]; a[i - 1] = t;",
        "at = i; b[used++] = a[i];",
    ]);
    let (end, cell) = (pick(&["n", "used"]), pick(&["a[x]", "b[x]"]));
    let claim = format!("{cell} {} {}", pick(&["<=", ">="]), pick(&["a[at]", "a[n - 1]", "2"]));
    with_array(&format!(
        "int b[n], at = 0, used = 0;
        for ({header}) if (a[i] {order} {value}) {{ {action} }}
        assert(used < n);
        for (int x = 0; x < {end}; x++) assert({claim});"
    ))
}

fn random_inputs(program: &Program, rng: &mut Rng) -> Inputs {
    let streams = program.inputs.iter().map(|input| input.stream);
    let value = |stream: Symbol| match stream.arity() {
        1 => (0..10).fold(Term::tabulate(1, |_| Term::int(0)), |cells, index| {
            cells.store(&[Term::int(index)], Term::int(rng.i128(-4..6)))
        }),
        arity => Term::tabulate(arity, |_| Term::int(rng.i128(1..10))),
    };
    (0..).map(InputId).zip(streams.map(value)).collect()
}

#[test]
fn what_is_kept_holds_on_concrete_runs() {
    let mut evaluated = 0;
    for seed in 0..8 {
        let mut rng = Rng::with_seed(seed);
        let program = random_program(&mut rng);
        let mut audit = Audit { facts: facts(&attempt(&program, Level::Ranges).0), evaluated: 0 };
        for _ in 0..20 {
            observe(&program, &random_inputs(&program, &mut rng), &Limits::steps(9999), &mut audit);
        }
        evaluated += audit.evaluated;
    }
    assert!(evaluated > 500, "only {evaluated} facts were evaluated");
}
