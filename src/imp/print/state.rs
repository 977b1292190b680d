//! Writing values and states.

use super::Pen;
use super::notation::Update;
use super::pen::Detail;
use crate::imp::domain::options::StateStyle;
use crate::imp::domain::{Location, State, Value};
use crate::kernel::markup::Mark;
use crate::kernel::{Name, Style};

/// More variables or array elements than this are cut short, unless the whole is asked for.
const MOST_SHOWN: usize = 40;

impl Pen<'_> {
    pub fn value(&mut self, value: &Value) -> &mut Self {
        let array = match value {
            Value::Int(n) => return self.number(n),
            Value::Array(array) => array,
        };
        let (shown, is_list) = (self.most_shown(), array.is_list());
        self.symbol("[").separated(array.iter().take(shown), ", ", |pen, (index, element)| {
            if !is_list {
                pen.number(index).symbol(" ↦ ");
            }
            pen.number(element);
        });
        self.faint(if array.len() > shown { ", …" } else { "" }).symbol("]")
    }

    /// σ as the `state` option has it. Inside a call it is no update of the start state, so it is a map.
    pub fn state(&mut self, σ: &State, changed: &[Name], in_call: bool) -> &mut Self {
        if self.look.options.state == StateStyle::Map || in_call {
            return self.state_as_map(σ, changed);
        }
        self.put(Style::Meta, self.look.symbols().state);
        self.some_of(σ.updates(), changed, "", |pen, x, value| {
            _ = pen.update(|pen| _ = pen.name(x), |pen| _ = pen.value(value))
        })
    }

    pub fn state_as_map(&mut self, σ: &State, changed: &[Name]) -> &mut Self {
        let [open, close] = self.look.symbols().map;
        self.symbol(open)
            .some_of(σ.iter().collect(), changed, ", ", |pen, x, value| _ = pen.maps(x, value))
            .symbol(close)
    }

    /// `x` or `v[2]`
    pub fn location(&mut self, location: &Location) -> &mut Self {
        self.name(location.x);
        location.index.iter().fold(self, |pen, index| pen.symbol("[").number(index).symbol("]"))
    }

    /// `x ↦ 3`
    pub fn maps(&mut self, x: Name, value: &Value) -> &mut Self {
        self.name(x).symbol(" ↦ ").value(value)
    }

    /// `[value/x]`, in the notation's order.
    pub fn update(&mut self, x: impl FnOnce(&mut Self), value: impl FnOnce(&mut Self)) -> &mut Self {
        self.symbol("[");
        match self.look.symbols().update {
            Update::ValueFirst => {
                value(self);
                x(self.symbol("/"));
            }
            Update::NameFirst(sign) => {
                x(self);
                value(self.symbol(sign));
            }
        }
        self.symbol("]")
    }

    /// The first variables, and those that changed.
    fn some_of(
        &mut self,
        all: Vec<(Name, &Value)>,
        changed: &[Name],
        separator: &str,
        write: impl Fn(&mut Self, Name, &Value),
    ) -> &mut Self {
        let (most, changed, outer) = (self.most_shown(), &changed[..changed.len().min(MOST_SHOWN)], self.mark);
        let mut shown: Vec<Option<(Name, &Value)>> = all
            .into_iter()
            .enumerate()
            .map(|(i, entry)| (i < most || changed.contains(&entry.0)).then_some(entry))
            .collect();
        shown.dedup_by(|a, b| a.is_none() && b.is_none());
        self.separated(shown, separator, |pen, entry| match entry {
            Some((x, value)) => {
                pen.mark = if changed.contains(&x) { Mark::Changed } else { outer };
                write(pen, x, value);
                pen.mark = outer;
            }
            None => _ = pen.faint("…"),
        })
    }

    fn most_shown(&self) -> usize {
        if self.look.detail != Detail::Elided { usize::MAX } else { MOST_SHOWN }
    }
}
