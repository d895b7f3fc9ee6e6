//! What the fuzz targets share: reading and lowering a text as a worker does.

use std::path::Path;
use std::sync::LazyLock;
use std::sync::mpsc::{Sender, channel};

use loopwise_ir::{CheckKind, Span};
use loopwise_parser::{Files, Mode, Options, STACK_SIZE, Unit, parse};

type Job = Box<dyn FnOnce() + Send>;

/// Runs `job` with the stack that the parser asks for. Terms are never freed, so all jobs share
/// one thread and its terms.
pub fn on_big_stack(job: impl FnOnce() + Send + 'static) {
    static JOBS: LazyLock<Sender<Job>> = LazyLock::new(|| {
        let (sender, jobs) = channel::<Job>();
        let thread = std::thread::Builder::new().stack_size(STACK_SIZE);
        thread.spawn(|| jobs.into_iter().for_each(|job| job())).unwrap();
        sender
    });
    let (done, wait) = channel();
    let job = move || {
        job();
        done.send(()).unwrap();
    };
    JOBS.send(Box::new(job)).unwrap();
    wait.recv().unwrap();
}

/// One header, `a.h`.
struct Header<'a>(&'a str);

impl Files for Header<'_> {
    fn read(&self, path: &Path) -> Option<String> {
        (path == Path::new("a.h")).then(|| self.0.to_owned())
    }
}

pub fn read(text: &str, header: &str) -> Unit {
    let unit = parse(Path::new("a.c"), text, &Options::default(), &Header(header));
    unit.messages().iter().for_each(|message| check_span(&unit, message.span));
    unit
}

pub fn lower_all(unit: &Unit) {
    use CheckKind::*;
    for entry in unit.entry_points() {
        for mode in [Mode::Modular, Mode::Concrete] {
            let program =
                unit.lower(&entry.name, &[Assert, Contract, Bounds, Division, Overflow], mode);
            let program = program.expect("an entry point is defined");
            program.obligations.iter().for_each(|obligation| check_span(unit, obligation.span));
            if !program.source.summarises_calls {
                break;
            }
        }
    }
}

/// Reports cut the text at spans.
fn check_span(unit: &Unit, span: Span) {
    let text = &unit.files()[span.file.0 as usize].text;
    assert!(text.get(span.start as usize..span.end as usize).is_some(), "{span:?}");
}
