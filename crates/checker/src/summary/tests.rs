//! Each rule on random loops of its kind: every variable gets a closed form, the forms agree with
//! concrete runs at every pass of every head, and the kernel accepts them.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;
use loopwise_ir::{InputId, LoopId, Program, Substitution, Term, write_set};
use loopwise_kernel::{Evidence, Inputs, Kernel, Limits, LoopEvidence, Observer, View, observe};
use loopwise_smt::Solver;

use super::{exact, liveness};
use crate::testing::lower;

const SEEDS: u64 = 8;

struct Comparison<'a> {
    evidence: &'a Evidence,
    inputs: Substitution,
    source: &'a str,
    heads: usize,
}

impl Observer for Comparison<'_> {
    fn head(&mut self, id: LoopId, count: u64, view: &mut View) {
        let Some(LoopEvidence::Invariant(invariant)) = self.evidence.get(&id) else { return };
        let cells = invariant.values.iter().flat_map(|&(variable, value)| {
            let side = if variable.arity() == 1 { 0..40 } else { 0..8 };
            let indices = itertools::repeat_n(side.map(Term::int), variable.arity())
                .multi_cartesian_product();
            indices
                .map(move |index| Term::from(variable).select(&index).equals(value.select(&index)))
        });
        for claim in cells.chain(invariant.facts.iter().copied()) {
            let truth = view.value(claim.substitute(&self.inputs));
            assert_eq!(truth, Some(1), "{claim} after {count} iterations of {}", self.source);
        }
        self.heads += 1;
    }
}

fn random_inputs(program: &Program, rng: &mut Rng) -> Inputs {
    let values = program.inputs.iter().zip(0..).map(|(input, id)| {
        let (a, b) = (rng.i128(1..50), rng.i128(0..50));
        let cell = |index: &[Term]| match index.iter().copied().reduce(|k, next| k * 5 + next) {
            Some(k) => (k * k * a + k * b + a).rem_euclid(53).rem_euclid(4),
            None => Term::int(b % 8),
        };
        (InputId(id), Term::tabulate(input.stream.arity(), cell))
    });
    values.collect()
}

/// In `template`, each `«x¦y¦z»` stands for one of its options.
fn expand(template: &str, rng: &mut Rng) -> String {
    let mut parts = template.split(['«', '»']);
    let mut text = parts.next().unwrap().to_owned();
    for (options, after) in parts.tuples() {
        text += rng.choice(options.split('¦').collect_vec()).unwrap();
        text += after;
    }
    text
}

#[track_caller]
fn check(template: &str) {
    for seed in 0..SEEDS {
        let rng = &mut Rng::with_seed(seed);
        let source = format!(
            "int rand(void);
             /*@ requires 0 <= n <= 8 && 0 <= m <= 8; */
             void f(int n, int m, int x, int y) {{
               int a[40], b[40], g[8][8], i = 0, j = 0;
               {}
               //@ assert i + j + x + y + a[0] + b[0] + g[0][0] != 123456;
             }}",
            expand(template, rng)
        );
        let (program, solver) =
            (&lower(&source, &[loopwise_ir::CheckKind::Assert]), &mut Solver::new(None));
        let evidence = &exact(program, &BTreeSet::new(), 5000, solver).evidence;

        let live = liveness::at_heads(program);
        for found in program.all_loops() {
            let Some(LoopEvidence::Invariant(invariant)) = evidence.get(&found.id) else {
                continue;
            };
            let solved: BTreeSet<_> =
                invariant.values.iter().map(|(variable, _)| *variable).collect();
            assert_eq!(solved, &write_set(&found.body) & &live[&found.id], "{source}");
        }
        let mut heads = 0;
        for _ in 0..3 {
            let inputs = random_inputs(program, rng);
            let streams = inputs.iter().map(|(id, value)| (program.input(*id).stream, *value));
            let mut comparison =
                Comparison { evidence, inputs: streams.collect(), source: &source, heads };
            observe(program, &inputs, &Limits::steps(10_000), &mut comparison);
            heads = comparison.heads;
        }
        assert!(heads > 0, "{source}");
        let attempt = Kernel::new(program).prove(evidence, &BTreeSet::new(), solver).unwrap();
        assert_eq!(attempt.rejected, BTreeSet::new(), "{source}\n{evidence:#?}");
    }
}

#[test]
fn counters_and_single_writes() {
    check(
        "for (i = «0¦1¦m»; i «<¦<=» n; i += «1¦2¦3») a[«i¦2 * i + 1¦20 - i¦m + i»] = «7¦i * i¦b[i] + x¦b[n - i + 1]»;",
    );
    check("for (unsigned k = «n¦8»; «k-- > 0¦k--»;) { a[k] «+=¦=» j; j += «1¦m»; }");
}

#[test]
fn merged_branches() {
    check(
        "for (i = 0; i < n; i++)
           if («b[i] > 1¦rand() % 2¦i % 3 == 1¦i < m¦a[i] == x») a[i] = «1¦rand()¦b[i]»; «¦else a[i] -= 2;¦else b[i] = 0;»",
    );
}

#[test]
fn several_writes() {
    check(
        "for (i = 0; i < n; i++) { a[«i¦2 * i¦i + 2»] = «i¦x»; a[«i + 1¦2 * i + 1¦20 - i»] = «b[i]¦-i»; }",
    );
    check(
        "for (i = «0¦1», j = n + «0¦m»; i < j; i++, j--) { int t = a[i]; a[i] = a[j]; a[j] = t; }",
    );
    check(
        "«for (i = 0; i < n; i++) a[i] = a[i + m];¦for (i = n; i > 0; i--) a[i + m] = a[i - 1];»",
    );
}

#[test]
fn recurrences() {
    check(
        "for (i = 0; i < n; i++) { x += «i¦i * i¦m¦i % 3¦(i < m ? 2 : i)»; y «+= x¦= x¦-= 1¦= -y»; }",
    );
    check("for (i = «1¦2»; i < n; i++) a[i] = a[i - 1] «+ 2¦+ i¦¦+ b[i]»;");
    check(
        "for (i = 0; i < n; i++) b[i] = «1¦i¦n - i»; for (i = 0; i < n; i++) if (i == «0¦m») a[m] = 0; else a[m] += b[i];",
    );
}

#[test]
fn folds() {
    check(
        "for («i = 0; i < n; i++¦i = n; i > 0; i--») «x += a[i]¦x += a[i] > 1¦x ^= a[i + 1]¦x |= a[i]¦x -= a[i] * b[i] + i¦x *= a[i]»;",
    );
    check("for (i = «0¦m»; i < n; i++) if («a[i] > x¦a[i] <= x¦b[i] && a[i] < x») x = a[i];");
    check("x = «0¦1»; for (i = 0; i < n; i++) if (a[i] «==¦<» b[i]) x = 2;");
}

#[test]
fn nests() {
    check(
        "for (i = 0; i < n; i++) for (j = «0¦i»; j < «n¦m¦i + 1»; j++) «g[i][j] = i + j¦g[j][i] += a[j]¦x += j¦a[j] += i¦a[i]++¦x += g[i][j]»;",
    );
    check("for (i = 0; i < n; i++) for (j = 0; j < «2¦3»; j++) a[«3¦4» * i + j] = «j¦b[i]»;");
    check("for (i = 0; i < n; i++) for (j = 0; j < m; j++) if (g[i][j] «>¦<» x) x = g[i][j];");
}

#[test]
fn early_exits() {
    check("for (i = 0; i < n«¦ && b[i]»; i++) { if (a[i] «==¦>» x) break; «b[i] = a[i]¦y++»; }");
    check("x = 0; for (i = 0; i < n && !x; i++) if (a[i] == m) { x = 1; «y = i;¦¦b[i] = 0;» }");
}
