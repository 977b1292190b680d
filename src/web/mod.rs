//! The front end for a browser. The scripts in `page/` send a `Request` and lay out the `Reply`; they know no rule.

mod address;
mod binding;
mod browser;
mod marking;
mod menus;
mod opening;
mod panes;
mod protocol;
mod source;
mod visit;
