use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_sostep");

pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The files of a folder of the project that have this extension, sorted.
pub fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let all = std::fs::read_dir(root().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut found: Vec<_> = all.filter(|path| path.extension().is_some_and(|own| own == extension)).collect();
    assert!(!found.is_empty());
    found.sort();
    found
}

pub fn name(path: &Path) -> &str {
    path.file_name().unwrap().to_str().unwrap()
}

pub fn command(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(BINARY);
    command.args(arguments).current_dir(folder).env_remove("COLUMNS");
    command
}

pub fn input(text: &str) -> std::fs::File {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(text.as_bytes()).unwrap();
    file.rewind().unwrap();
    file
}

pub fn finish(command: &mut Command, text: &str) -> Ran {
    let output = command.stdin(input(text)).output().unwrap();
    let (out, err) = (String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap());
    assert!(!err.contains("panicked"), "{err}");
    Ran { code: output.status.code().unwrap(), out, err }
}

/// Both streams in the order in which a terminal shows them.
pub fn merged(command: &mut Command, text: &str) -> String {
    let (mut file, mut all) = (tempfile::tempfile().unwrap(), String::new());
    command.stdin(input(text)).stdout(file.try_clone().unwrap()).stderr(file.try_clone().unwrap()).status().unwrap();
    file.rewind().unwrap();
    file.read_to_string(&mut all).unwrap();
    all
}

pub fn within(folder: &Path, arguments: &[&str], text: &str) -> Ran {
    finish(&mut command(folder, arguments), text)
}

pub fn sostep(arguments: &[&str]) -> Ran {
    within(root(), arguments, "")
}

/// A scratch folder that holds these files.
pub fn folder(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    folder
}

impl Ran {
    pub fn objects(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap_or_else(|_| panic!("{line}"))).collect()
    }

    pub fn object(&self) -> Value {
        let [only] = &self.objects()[..] else { panic!("{}{}", self.out, self.err) };
        only.clone()
    }

    /// Both streams, with the line breaks of prose undone.
    pub fn words(&self) -> String {
        self.out.split_whitespace().chain(self.err.split_whitespace()).collect::<Vec<_>>().join(" ")
    }
}
