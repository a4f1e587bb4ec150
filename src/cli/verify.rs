//! `mindist verify`.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use mindist_checker::{self as checker, Certificate, Control, Question, Rejection};
use serde_json::{Value, json};

use super::console::Console;
use super::solve::UNDECIDED;
use crate::certificate::{plain_input, question};
use crate::input::InputArgs;
use crate::options::{parse_bytes, parse_duration};
use crate::output::{print, tell};
use crate::problem::Problem;
use crate::race::Pace;
use crate::report::bounds;
use crate::watch::Watch;
use crate::{Basis, Error, Input, ModelOptions, Noise, Options, Progress, ReadOptions, Status};

/// A certificate is read whole, so its size bounds the memory that reading takes.
const MOST_BYTES: u64 = 128 << 20;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The certificate to check
    #[arg(long, value_name = "FILE")]
    certificate: PathBuf,
    /// Wall time after which to give up, such as 90s, 20m or 8h
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    time_limit: Option<std::time::Duration>,
    /// Threads [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Memory for the checker's tables, such as 8G [default: half of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = parse_bytes)]
    memory_limit: Option<u64>,
    /// Print one JSON object on standard output
    #[arg(long)]
    json: bool,
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    read: ReadOptions,
    #[command(flatten)]
    expected: Expected,
}

/// What the user takes the question to be. The certificate fills in the rest.
#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Refuse a certificate that was not made with these options")]
struct Expected {
    /// As for `solve`
    #[arg(long, ignore_case = true)]
    basis: Option<Basis>,
    /// As for `solve`
    #[arg(long, value_name = "INDEX")]
    observable: Option<u32>,
    /// As for `solve`
    #[arg(long)]
    weighted: bool,
    /// As for `solve`
    #[arg(long, value_name = "N")]
    quantization: Option<u32>,
    /// As for `solve`
    #[arg(long, value_name = "PX,PY,PZ")]
    noise: Option<Noise>,
}

impl Expected {
    /// The options that ask `asked`, if that is what the user expects.
    fn options(&self, asked: &Question, read: ReadOptions) -> Result<ModelOptions, Error> {
        let options = ModelOptions {
            basis: self.basis.unwrap_or(match asked.basis {
                checker::Basis::X => Basis::X,
                checker::Basis::Z => Basis::Z,
                checker::Basis::Both => Basis::Both,
            }),
            observable: self.observable.or(asked.observable),
            weighted: self.weighted || asked.quantization.is_some(),
            quantization: self.quantization.or(asked.quantization),
            noise: self.noise.or_else(|| asked.noise.as_ref()?.parse().ok()),
            read,
        };
        if question(&options) != *asked {
            return Err(Error::Rejected(format!(
                "it answers another question: {}",
                json!(asked)
            )));
        }
        Ok(options)
    }
}

fn rejected(cause: impl ToString) -> Error {
    Error::Rejected(cause.to_string())
}

fn read_certificate(path: &Path) -> Result<Certificate, Error> {
    let unreadable = |cause| Error::Input(format!("cannot read {}: {cause}", path.display()));
    let mut reader = BufReader::new(File::open(path).map_err(unreadable)?).take(MOST_BYTES);
    match serde_json::from_reader::<_, Value>(&mut reader) {
        Ok(value) if reader.limit() > 0 => Certificate::from_json(&value).map_err(rejected),
        Err(cause) if cause.is_io() => Err(unreadable(cause.into())),
        Err(cause) if reader.limit() > 0 => {
            Err(rejected(format!("it is cut off, or is no JSON: {cause}")))
        }
        _ => Err(rejected(format!(
            "it is larger than {} MiB",
            MOST_BYTES >> 20
        ))),
    }
}

/// The input with the certificate's question. If it loads only without, the question is at fault.
fn load(input: &Input, options: &ModelOptions) -> Result<Problem, Error> {
    let plain = ModelOptions {
        read: options.read.clone(),
        ..ModelOptions::default()
    };
    Problem::load(input, options).map_err(|error| {
        match *options != plain && Problem::load(input, &plain).is_ok() {
            true => rejected(format!("its question does not fit the input: {error}")),
            false => error,
        }
    })
}

/// What the checker's threads tell the console, and are told by it.
#[derive(Default)]
struct Link {
    pass: Mutex<Option<(String, u64, Pace)>>,
    stopped: AtomicBool,
}

impl Link {
    fn note(&self, progress: checker::Progress) {
        let checker::Progress { label, done, units } = progress;
        match &mut *self.pass.lock().expect("not poisoned") {
            Some((known, total, pace))
                if done > 1 && (known.as_str(), *total) == (label, units) =>
            {
                pace.advance()
            }
            pass => *pass = Some((label.into(), units, Pace::start(units, done))),
        }
    }

    fn activity(&self) -> Option<String> {
        let pass = self.pass.lock().expect("not poisoned");
        pass.as_ref()
            .map(|(label, _, pace)| format!("checking {label}: {pace}"))
    }
}

/// A certificate that holds.
struct Verdict {
    certificate: Certificate,
    /// Whether the checker took the front end's word for the columns, not only for the weights.
    is_shifted: bool,
    seconds: f64,
}

/// `Ok(Err(reason))` if the check came to no end.
fn check(arguments: Arguments) -> Result<Result<Verdict, Rejection>, Error> {
    let mut console = Console::open(arguments.quiet)?;
    let link = Arc::new(Link::default());
    let mut show = |progress: &Progress| {
        let activity = link.activity().unwrap_or_else(|| progress.activity.clone());
        console.show(&Progress {
            activity,
            ..progress.clone()
        })
    };
    let mut watch = Watch::start(arguments.time_limit, &mut show);
    let input = arguments.input.into_input()?;
    let means = Options {
        threads: arguments.threads,
        memory_limit: arguments.memory_limit,
        ..Options::default()
    };
    let settings = means.rules()?.settings;
    let certificate = read_certificate(&arguments.certificate)?;
    let options = arguments
        .expected
        .options(&certificate.question, arguments.read)?;
    watch.progress.upper = certificate.upper;
    let shared = Arc::clone(&link);
    let work = move || {
        let problem = load(&input, &options)?;
        let control = Control {
            threads: settings.threads,
            memory_limit: settings.memory_limit,
            should_stop: &|| shared.stopped.load(Relaxed),
            on_progress: &|progress| shared.note(progress),
        };
        match certificate.verify(&plain_input(&problem), &control) {
            Err(Rejection::Invalid(reason)) => Err(Error::Rejected(reason)),
            verdict => Ok(verdict.map(|()| (certificate, problem.is_shifted()))),
        }
    };
    let verdict = watch.await_work("checking the certificate", work);
    link.stopped.store(true, Relaxed);
    let verdict = verdict?.unwrap_or(Err(Rejection::Stopped));
    Ok(verdict.map(|(certificate, is_shifted)| Verdict {
        certificate,
        is_shifted,
        seconds: watch.seconds(),
    }))
}

impl Verdict {
    /// What the checker took from the front end, beyond the input as it was read.
    fn trusted(&self) -> Option<&'static str> {
        let what = if self.is_shifted {
            "the weighted model"
        } else {
            "the rounded weights"
        };
        self.certificate.question.quantization.map(|_| what)
    }

    fn json(&self) -> Value {
        let Certificate {
            lower,
            upper,
            question,
            ..
        } = &self.certificate;
        let status = match lower {
            None => Status::NoLogicalError,
            _ if lower == upper => Status::Exact,
            _ => Status::Bounded,
        };
        json!({"format": 1, "verified": true, "status": status, "lower": lower, "upper": upper,
            "question": question, "trusted": self.trusted(), "seconds": self.seconds})
    }

    fn text(&self) -> String {
        let Certificate {
            lower,
            upper,
            question,
            ..
        } = &self.certificate;
        let name = if question.quantization.is_some() {
            "cost"
        } else {
            "d"
        };
        let mut text = lower.map_or("no logical error".into(), |lower| {
            bounds(name, lower, *upper)
        });
        let scopes = [
            (question.basis == checker::Basis::X).then(|| "X errors only".into()),
            (question.basis == checker::Basis::Z).then(|| "Z errors only".into()),
            question
                .observable
                .map(|index| format!("observable {index} only")),
            question
                .noise
                .as_ref()
                .map(|noise| format!("noise {noise}")),
            question
                .quantization
                .map(|most| format!("quantization {most}")),
            self.trusted().map(|what| format!("taking {what} on trust")),
        ];
        for scope in scopes.into_iter().flatten() {
            text = format!("{text}, {scope}");
        }
        format!("verified: {text}")
    }
}

pub(super) fn run(arguments: Arguments) -> Result<u8, Error> {
    let json = arguments.json;
    let say = |line: String| print(|out| writeln!(out, "{line}"));
    let (reason, status) = match check(arguments) {
        Ok(Ok(verdict)) if json => return say(verdict.json().to_string()).map(|()| 0),
        Ok(Ok(verdict)) => return say(verdict.text()).map(|()| 0),
        Ok(Err(cause)) => (
            format!("the certificate is not verified: {cause}"),
            UNDECIDED,
        ),
        Err(error @ Error::Rejected(_)) => (error.to_string(), error.exit_status()),
        Err(error) => return Err(error),
    };
    // The reason may quote the certificate.
    let reason = String::from_iter(reason.chars().filter(|c| !c.is_control()).take(500));
    tell(format_args!("error: {reason}"));
    if json {
        say(json!({"format": 1, "verified": false, "reason": reason}).to_string())?;
    }
    Ok(status)
}
