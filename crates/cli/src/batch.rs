//! Checks files side by side, and hands their reports over in order.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use anyhow::{Result, bail};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use loopwise_analysis::report::{Report, Verdict};
use loopwise_analysis::{Event, Extras, Overrides, Pool, Projects, Request, SourceText};

use crate::arguments::SettingFlags;
use crate::inputs::Input;
use crate::render::visible;

pub(crate) struct Checked {
    pub(crate) report: Report,
    /// There is none if the file could not be read.
    pub(crate) source: Option<SourceText>,
}

/// Calls `on_checked` for each input, with the progress bar out of the way.
pub(crate) fn check_all(
    inputs: &[Input],
    flags: &SettingFlags,
    extras: Extras,
    mut on_checked: impl FnMut(Checked) -> Result<()>,
) -> Result<()> {
    let workers = flags.jobs.map_or_else(Pool::default_workers, NonZeroUsize::get);
    let workers = workers.min(inputs.len());
    let (sender, receiver) = mpsc::channel();
    let mut submitter = Submitter {
        pool: Pool::new(workers),
        projects: Projects::default(),
        overrides: flags.overrides(),
        extras,
        sender,
    };
    // Files are read only a little ahead of the workers, so that a large tree takes little memory.
    let mut unread = inputs.iter().enumerate();
    unread.by_ref().take(2 * workers).for_each(|(index, input)| submitter.submit(index, input));

    let progress = Progress::new(inputs.len());
    let mut early = BTreeMap::new();
    for (index, input) in inputs.iter().enumerate() {
        let checked = loop {
            if let Some(checked) = early.remove(&index) {
                break checked;
            }
            progress.waiting_for(input.path());
            match receiver.recv_timeout(Progress::TICK) {
                Ok((index, checked)) => early.insert(index, checked),
                Err(RecvTimeoutError::Timeout) => continue,
                Err(error) => return Err(error.into()),
            };
            progress.0.inc(1);
            unread.by_ref().take(1).for_each(|(index, input)| submitter.submit(index, input));
        };
        progress.0.suspend(|| on_checked(checked))?;
    }
    Ok(())
}

/// The report and text of one file. What is wrong with the text goes to standard error.
pub(crate) fn check_one(
    input: &Input,
    flags: &SettingFlags,
    extras: Extras,
) -> Result<Option<(Report, SourceText)>> {
    if input.path().is_dir() {
        bail!("{} is a folder, and this command takes one file", input.path().display());
    }
    let mut usable = None;
    check_all(std::slice::from_ref(input), flags, extras, |checked| {
        crate::render::text::messages(&mut anstream::stderr(), &checked)?;
        let Checked { report, source } = checked;
        usable = source.filter(|_| report.verdict != Verdict::Error).map(|text| (report, text));
        Ok(())
    })?;
    Ok(usable)
}

struct Submitter {
    pool: Pool,
    projects: Projects,
    overrides: Overrides,
    extras: Extras,
    sender: Sender<(usize, Checked)>,
}

impl Submitter {
    fn submit(&mut self, index: usize, input: &Input) {
        let sender = self.sender.clone();
        let finish = move |report, source| drop(sender.send((index, Checked { report, source })));
        match self.request(input) {
            Ok((request, source)) => {
                let mut source = Some(source);
                self.pool.submit(request, move |event| {
                    if let Event::Finished(report) = event {
                        finish(report, source.take());
                    }
                });
            }
            Err(why) => finish(Report::error(input.path().display().to_string(), why), None),
        }
    }

    fn request(&mut self, input: &Input) -> Result<(Request, SourceText), String> {
        let source = input.read()?;
        let settings = self.projects.settings(input.path(), &self.overrides);
        let request = Request {
            path: input.path().to_owned(),
            text: source.text().to_owned(),
            unsaved: Vec::new(),
            settings: settings.map_err(|error| error.to_string())?,
            extras: self.extras,
        };
        Ok((request, source))
    }
}

/// Appears on standard error, if that is a terminal, once a run has become long.
struct Progress(ProgressBar);

impl Progress {
    const TICK: Duration = Duration::from_millis(200);
    const LONG: Duration = Duration::from_millis(700);

    fn new(files: usize) -> Progress {
        let template = if files == 1 {
            "{spinner} {elapsed} {wide_msg}"
        } else {
            "[{bar:30}] {pos}/{len} {elapsed} {wide_msg}"
        };
        let style = ProgressStyle::with_template(template).expect("the template is well formed");
        let bar = ProgressBar::with_draw_target(Some(files as u64), ProgressDrawTarget::hidden());
        Progress(bar.with_style(style.progress_chars("=> ")))
    }

    fn waiting_for(&self, path: &Path) {
        if self.0.elapsed() > Progress::LONG {
            if self.0.is_hidden() {
                self.0.set_draw_target(ProgressDrawTarget::stderr());
            }
            self.0.set_message(visible(&path.to_string_lossy()));
            self.0.tick();
        }
    }
}
