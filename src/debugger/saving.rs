//! `save`.

use super::command::Target;
use super::failure::Fallible;
use super::files::{self, Overwrite};
use super::{Debugger, Host, Reply};
use crate::kernel::Style;

impl Debugger {
    pub(super) fn save(&mut self, target: &Target, host: &mut dyn Host) -> Fallible<Reply> {
        self.timeline()?;
        let text = self.recording.session(self.position()).recorded(files::folder_of(&target.path), host)?.to_string();
        self.write_file(target, text)?;
        let name = target.path.display();
        Ok(Reply::new(self.look().say(Style::Plain, format!("Saved {name}; `sostep replay` plays it.")))
            .with("saved", name.to_string()))
    }

    /// A file that we wrote ourselves, and that nobody has changed since, is replaced without asking.
    pub(super) fn write_file(&mut self, target: &Target, text: String) -> Fallible<()> {
        let is_ours = self.saved.iter().any(|(path, written)| {
            *path == target.path && std::fs::read(path).is_ok_and(|now| now == written.as_bytes())
        });
        files::write(&target.path, &text, if is_ours { Overwrite::Allow } else { target.overwrite })?;
        self.saved.retain(|(path, _)| *path != target.path);
        self.saved.push((target.path.clone(), text));
        Ok(())
    }
}
