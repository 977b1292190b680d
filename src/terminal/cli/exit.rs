//! The exit codes.

use crate::debugger::failure::NoTree;
use crate::debugger::response::Ending;
use crate::debugger::term_report::TermReport;
use crate::debugger::{Failure, Report, Response};
use crate::imp::hoare::Verdict;
use crate::imp::run::comparison::{Agreement, Comparison};
use crate::imp::run::{Ended, RunOutcome};
use crate::imp::semantics::derivation::Judgement;
use crate::kernel::Severity;
use crate::marking::Grade;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Success = 0,
    Negative = 1,
    BadInput = 2,
    NoResult = 3,
    Interrupted = 130,
}

impl From<&Response> for Exit {
    fn from(response: &Response) -> Exit {
        response.reports.iter().map(Exit::from).find(|exit| *exit != Exit::Success).unwrap_or(Exit::Success)
    }
}

impl From<&Report> for Exit {
    fn from(report: &Report) -> Exit {
        match report {
            Report::TraceEnd(_, Ending { ended: Ended::Reached, .. }) => Exit::Success,
            Report::TraceEnd(_, ending) | Report::Finished { ending, .. } => RunOutcome::from(ending.ended).into(),
            Report::Table(table) if table.ending.ended == Ended::Hit => Exit::NoResult,
            Report::Table(table) => RunOutcome::from(table.ending.ended).into(),
            Report::Account(account) if account.ends.as_ref().is_some_and(|ends| ends.failure.is_some()) => {
                Exit::Negative
            }
            Report::Account(account) => RunOutcome::from(&account.result).into(),
            Report::Derivation(tree, _) if matches!(tree.conclusion, Judgement::Runs(_, _, None)) => Exit::Negative,
            Report::Comparison(Comparison { agreement: Agreement::Disagree, .. })
            | Report::Rejected(..)
            | Report::NoTree(NoTree::Stuck(..)) => Exit::Negative,
            Report::Comparison(Comparison { agreement: Agreement::NoResult, .. }) | Report::NoTree(_) => Exit::NoResult,
            Report::Explored(..) if report.is_interruption() => Exit::Interrupted,
            Report::Explored(all, _)
                if all.found.error.is_some() || all.found.deadlock.is_some() || all.found.violation.is_some() =>
            {
                Exit::Negative
            }
            Report::Explored(all, _) if all.found.gap.is_some() => Exit::NoResult,
            Report::Term(report) => match &**report {
                TermReport::TraceEnd(_, ending) if ending.ended == crate::timeline::Ended::Reached => Exit::Success,
                TermReport::TraceEnd(_, ending) | TermReport::Finished(ending) => ending.outcome().into(),
                TermReport::Typed(typing, ..) if typing.result.is_err() => Exit::Negative,
                _ => Exit::Success,
            },
            Report::Verification(proved) => proved.found.verdict.into(),
            Report::Equivalence(found, ..) => found.verdict().into(),
            Report::Grades(grades) if grades.contains(&None) => Exit::BadInput,
            Report::Grades(grades) if grades.contains(&Some(Grade::Wrong)) => Exit::Negative,
            Report::Grades(grades) if grades.contains(&Some(Grade::Undecided)) => Exit::NoResult,
            _ => Exit::Success,
        }
    }
}

impl From<&Failure> for Exit {
    fn from(failure: &Failure) -> Exit {
        match failure {
            Failure::Interrupted(_) => Exit::Interrupted,
            Failure::Limit(_) => Exit::NoResult,
            Failure::In(_, found) if found.severity == Severity::Limit => Exit::NoResult,
            _ => Exit::BadInput,
        }
    }
}

impl From<RunOutcome> for Exit {
    fn from(outcome: RunOutcome) -> Exit {
        match outcome {
            RunOutcome::Terminated => Exit::Success,
            RunOutcome::Error | RunOutcome::Stuck => Exit::Negative,
            RunOutcome::Diverges | RunOutcome::Limit => Exit::NoResult,
            RunOutcome::Interrupted => Exit::Interrupted,
        }
    }
}

impl From<Verdict> for Exit {
    fn from(verdict: Verdict) -> Exit {
        match verdict {
            Verdict::Proved => Exit::Success,
            Verdict::Refuted => Exit::Negative,
            Verdict::Unknown => Exit::NoResult,
        }
    }
}
