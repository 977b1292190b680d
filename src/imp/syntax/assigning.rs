//! Reading assignments, in all their forms.

use super::cursor::Parser;
use super::grammar::{Node, Parsed, Rule};
use super::spelling::Symbol;
use super::{Aexp, Kind, Op, Written};
use crate::kernel::{Diagnostic, Int};

impl<'t> Parser<'t> {
    /// `x := a`, `x += a` or `x++`, also for an element.
    pub(super) fn assignment(&mut self, node: &Node<'t>) -> Parsed<Kind> {
        let (x, at) = (self.name(&node.first()), Written(node.first().span()));
        let index = node.child(Rule::index).map(|index| self.index(&index)).transpose()?;
        let (operator, mut a) = match node.child(Rule::step_op) {
            Some(sign) => {
                self.saw(Symbol::Increment, &sign);
                (sign, Aexp::Num(Int::ONE))
            }
            None => (node.part(Rule::assign_op)?, self.value(&node.part(Rule::expr)?)?),
        };
        let abbreviated = match operator.text() {
            "+=" | "++" => Some(Op::Add),
            "-=" | "−=" | "--" => Some(Op::Sub),
            "*=" => Some(Op::Mul),
            _ => None,
        };
        if a.is_truth() {
            self.admit_truth(&node.part(Rule::expr)?, &operator, index.is_none() && abbreviated.is_none())?;
        }
        match abbreviated {
            Some(op) => {
                let old = index.clone().map_or(Aexp::Var(x, at), |index| Aexp::Element(x, index.into(), at));
                a = Aexp::binary(op, old, a, operator.span());
            }
            None => {
                self.saw(Symbol::Assign, &operator);
                self.saw_assignment(&operator);
            }
        }
        Ok(match index {
            Some(index) => Kind::AssignElement(x, index.into(), a.into()),
            None => Kind::Assign(x, a, Written(abbreviated)),
        })
    }

    /// Only a plain variable can be given a condition.
    fn admit_truth(&self, value: &Node<'t>, sign: &Node<'t>, is_plain: bool) -> Parsed<()> {
        match value.all(Rule::equal).find(|inner| inner.text() == "=" && sign.text() == "=") {
            _ if !is_plain => Err(self.condition_for_number(value.span())),
            Some(inner) => Err(Diagnostic::error(inner.span(), "this `=` could assign or compare")
                .help("assign one variable at a time, or write `==` to compare")),
            None => Ok(()),
        }
    }

    /// The value after the `:=` of `for` or `var`.
    pub(super) fn initial_value(&mut self, node: &Node<'t>) -> Parsed<Aexp> {
        match node.child(Rule::assign_op) {
            Some(operator) if !operator.text().starts_with(['+', '-', '−', '*']) => {
                self.saw(Symbol::Assign, &operator);
                self.braces.has_becomes_in_head |= operator.text() != "=";
                if node.rule() == Rule::for_head {
                    self.arith(&node.part(Rule::expr)?)
                } else {
                    self.value(&node.part(Rule::expr)?)
                }
            }
            _ => Err(self.unexpected(node.part(Rule::name)?.span().end(), "`:=` and a first value")),
        }
    }
}
