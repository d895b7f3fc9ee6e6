use loopwise_ir::{LoopId, ObligationId, Program, Symbol, Term};
use loopwise_kernel::{End, Inputs, Limits, Observer, Read, Run, View, observe};

use crate::{input, lower, variable};

const SQUARES: &str = "
    void f(int n) {
      int a[9];
      for (int i = 0; i < n; i++) a[i] = i * i;
      assert(a[2] == 5);
    }";

fn watch(program: &Program, observer: &mut dyn Observer) -> Run {
    let inputs = Inputs::from([(input(program, "n"), Term::int(3))]);
    observe(program, &inputs, &Limits::steps(4), observer)
}

struct AtFailure<F>(F);

impl<F: FnMut(&mut View)> Observer for AtFailure<F> {
    fn failed(&mut self, _: ObligationId, view: &mut View) {
        self.0(view);
    }
}

#[test]
fn an_observer_sees_each_head_and_the_exit() {
    struct Log(Vec<(&'static str, u64, u64)>);
    impl Observer for Log {
        fn head(&mut self, _: LoopId, count: u64, view: &mut View) {
            self.0.push(("head", count, view.steps()));
        }

        fn left(&mut self, _: LoopId, count: u64, view: &mut View) {
            self.0.push(("left", count, view.steps()));
        }
    }
    let mut log = Log(Vec::new());
    watch(&lower(SQUARES), &mut log);
    let heads = (0..4).map(|count| ("head", count, count));
    assert_eq!(log.0, heads.chain([("left", 3, 4)]).collect::<Vec<_>>());
}

#[test]
fn an_observer_can_end_the_run() {
    struct Impatient;
    impl Observer for Impatient {
        fn head(&mut self, _: LoopId, _: u64, view: &mut View) {
            view.cut();
        }
    }
    let run = watch(&lower(SQUARES), &mut Impatient);
    assert_eq!((run.end, run.violations.len()), (End::Cut, 0));
}

#[test]
fn a_question_finds_a_witness_and_costs_the_run_no_steps() {
    let (program, k, mut answers) = (lower(SQUARES), Symbol::fresh("k"), Vec::new());
    let cell = variable(&program, "a").select(&[k.into()]);
    let below = |bound: i128| Term::from(k).in_range(0, 3).implies(cell.less(bound));
    let ask = |view: &mut View| answers.extend([3, 5].map(|it| view.witness(&[k], below(it))));
    assert_eq!(watch(&program, &mut AtFailure(ask)).steps, 4);
    assert_eq!(answers, [Some(vec![2]), None]);
}

#[test]
fn reads_are_recorded_on_request() {
    let (program, mut reads) = (lower(SQUARES), Vec::new());
    let a = variable(&program, "a");
    let ask = |view: &mut View| {
        for (is_on, index) in [(true, 2), (false, 1)] {
            view.record_reads(is_on);
            view.value(a.select(&[index.into()]));
            reads.extend(view.take_reads());
        }
    };
    watch(&program, &mut AtFailure(ask));
    assert_eq!(reads, [Read::Cell(a.as_symbol().unwrap(), vec![2], 4)]);
}
