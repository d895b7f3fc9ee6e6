//! Everyday loops, each with the assertion that it is written for.

use super::Generator;

/// `A` and `B` are arrays, perhaps the same one, `T` is their type and `X` a value. `{right|wrong}`
/// is a place for a slip.
const IDIOMS: [&str; 12] = [
    "for (int i = {0|1}; i < n; i++) B[i] = A[i];
     for (int k = 0; k < n; k++) assert(B[k] == A[k]);",
    "T key = X;
     for (int i = 0; i < {n|n - 1}; i++) A[i] = key;
     for (int k = 0; k < n; k++) assert(A[k] == key);",
    "T most = {A[0]|0};
     for (int i = {1|2}; i < n; i++) if (A[i] > most) most = A[i];
     for (int k = 0; k < n; k++) assert(A[k] <= most);",
    "int at = 0;
     for (int i = 1; i < n; i++) if (A[i] < A[{at|0}]) at = i;
     for (int k = 0; k < n; k++) assert(A[at] <= A[k]);",
    "T key = X; int i = 0;
     while (i {<|<=} n && A[i] != key) i++;
     for (int k = 0; k {<|<=} i; k++) assert(A[k] != key);",
    "int kept = 0;
     for (int i = 0; i < n; i++) if (A[i] {>|>=} 0) B[{kept++|++kept}] = A[i];
     for (int k = 0; k < kept; k++) assert(B[k] > 0);",
    "unsigned long up = 0, down = 0;
     for (int i = 0; i < n; i++) up += A[i];
     for (int i = n - 1; i {>=|>} 0; i--) down += A[i];
     assert(up == down);",
    "T first = A[0];
     for (int i = 0; i {<|<=} n / 2; i++) { T t = A[i]; A[i] = A[n - 1 - i]; A[n - 1 - i] = t; }
     assert(A[n - 1] == first);",
    "for (int i = 1; i < n; i++)
       for (int j = i; j > {0|1} && A[j - 1] > A[j]; j--) { T t = A[j]; A[j] = A[j - 1]; A[j - 1] = t; }
     for (int k = 1; k < n; k++) assert(A[k - 1] <= A[k]);",
    "T key = X; int low = 0, high = {n|n + 1};
     while (low < high) { int mid = low + (high - low) / 2; \
       if (A[mid] < key) low = mid + 1; else high = mid; }
     assert(low {<=|<} n);",
    "T *to = B, *from = A; int left = n;
     while ({left--|left-- >= 0}) *to++ = *from++;
     assert(to - B == n);",
    "int counts[3] = {0}, total = 0;
     for (int i = 0; i < n; i++) counts[{(unsigned)|}A[i] % 3]++;
     for (int c = 0; c < {3|2}; c++) total += counts[c];
     assert(total == n);",
];

impl Generator {
    pub(super) fn idiom(&mut self) {
        let (template, mut text) = (self.pick(&IDIOMS), String::new());
        let mut rest = template;
        while let Some((before, after)) = rest.split_once('|') {
            let (plain, right) = before.rsplit_once('{').expect("a slip starts with a brace");
            let (wrong, later) = after.split_once('}').expect("a slip ends with a brace");
            text.extend([plain, self.or_slip(right, wrong)]);
            rest = later;
        }
        let (a, b, value) = (self.pointee().text, self.pointee().text, self.atom());
        let text = (text + rest).replace('T', self.cell_type).replace('A', &a).replace('B', &b);
        self.nest("{", "}", |this| {
            text.replace('X', &value).lines().for_each(|line| this.line(line.trim()));
        });
    }
}
