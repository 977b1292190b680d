//! Where an arrow leads in a program with choice: anywhere that some run does.

use std::collections::HashSet;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::Mistake;
use super::answer::Link;
use super::claims::Claim;
use super::marker::{Marker, Reached};
use super::mistakes::{Undecided, same_remainder};
use crate::imp::domain::likeness::differing;
use crate::imp::domain::{Options, Value};
use crate::imp::semantics::sos::{Configuration, Rule};
use crate::kernel::memory;

/// The runs are followed for so many configurations to see whether they all end.
const MOST_FOLLOWED: usize = 20_000;

/// Where the runs are after some number of steps: each configuration with one before it, and the rules of all ways there.
type Level = IndexMap<Configuration, (Configuration, Vec<Rule>), FxBuildHasher>;

fn only(γ: &Configuration) -> Level {
    Level::from_iter([(γ.clone(), (γ.clone(), Vec::new()))])
}

impl Marker<'_> {
    pub(super) fn follow_all(&mut self, from: &Configuration, link: Link, claim: &Claim) -> Reached {
        let (Link::Exactly(least) | Link::AtLeast(least)) = link;
        let (mut level, mut seen) = (only(from), HashSet::new());
        for steps in 0u64.. {
            if steps >= least {
                level.retain(|γ, _| seen.insert(γ.clone()));
                let fitting: Vec<_> = level.iter().filter(|(γ, _)| self.matches(γ, claim)).collect();
                if let Some((γ, _)) = fitting.first() {
                    let rules = fitting.iter().filter(|_| link == Link::Exactly(1)).flat_map(|(_, (_, rules))| rules);
                    return Reached::Claim((*γ).clone(), rules.copied().unique().collect());
                } else if let Some((γ, (before, rules))) =
                    self.nearest(&level, claim).filter(|_| link == Link::Exactly(steps))
                {
                    let mistake = self.diagnosis(before, γ, claim);
                    let range = rules.contains(&Rule::Havoc).then(|| self.out_of_range(&mistake, &level)).flatten();
                    return Reached::Other(range.unwrap_or(mistake), Some(γ.clone()));
                }
            }
            level = match self.next_level(&level) {
                Ok(next) if !next.is_empty() => next,
                Ok(_) if steps == 0 || link == Link::Exactly(least) => {
                    return Reached::Other(Mistake::PastTheEnd, None);
                }
                Ok(_) => break,
                Err(reason) => return Reached::Other(Mistake::Undecided(reason), None),
            };
        }
        Reached::Other(Mistake::Unreachable, None)
    }

    /// Whether some run from here goes on for longer than anyone would write out.
    pub(super) fn may_go_on(&mut self, from: &Configuration) -> bool {
        let (mut level, mut followed) = (only(from), 0);
        while !level.is_empty() && followed < MOST_FOLLOWED {
            followed += level.len();
            let Ok(next) = self.next_level(&level) else { return true };
            level = next;
        }
        !level.is_empty()
    }

    fn next_level(&mut self, level: &Level) -> Result<Level, Undecided> {
        let (mut next, background) = (Level::default(), self.background);
        for γ in level.keys() {
            for transition in γ.open(background).all() {
                let transition = memory::room().and(transition).map_err(Undecided::Limit)?;
                // Each is kept, which costs more than making it.
                (0..4).try_for_each(|_| self.spend(&transition))?;
                let (_, rules) = next.entry(transition.result().clone()).or_insert_with(|| (γ.clone(), Vec::new()));
                rules.extend(transition.rules());
            }
        }
        Ok(next)
    }

    /// If the wrong value is that of a variable which takes every number of the range here.
    fn out_of_range(&self, mistake: &Mistake, level: &Level) -> Option<Mistake> {
        let Mistake::WrongValue { x, written: Some(written @ Value::Int(_)), .. } = mistake else { return None };
        let Options { range, numbers, .. } = *self.background.options;
        let taken: HashSet<&Value> = level.keys().filter_map(|γ| γ.state()?.get(*x)).collect();
        let is_free = range.among(numbers).all(|n| taken.contains(&Value::Int(n.into())));
        (is_free && !taken.contains(written)).then(|| Mistake::OutOfRange(*x, range.among(numbers)))
    }

    /// The one that the student most likely meant.
    fn nearest<'l>(
        &self,
        level: &'l Level,
        claim: &Claim,
    ) -> Option<(&'l Configuration, &'l (Configuration, Vec<Rule>))> {
        let written = claim.whole().unwrap_or(Configuration::Error);
        level.iter().min_by_key(|(γ, _)| {
            let states = γ.state().zip(written.state());
            let wrong_values = states.map(|(σ, own)| differing(σ, own, self.background.options).count());
            (!same_remainder(γ, &written), γ.state().is_some() != written.state().is_some(), wrong_values)
        })
    }
}
