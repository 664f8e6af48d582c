//! How the commands write: to files, to pipes and to a terminal, and when they are told to stop.
#![cfg(unix)]

mod common;

use std::fs;
use std::io::Read;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use common::celldevs;
use tempfile::TempDir;

/// Two spaces whose cells count the milliseconds, for ever.
const CLOCKS: &str = "[top] components : a b
    [a] type : cell  dim : (3)  neighbors : (0)  localTransition : r
    [b] type : cell  dim : (1)  neighbors : (0)  localTransition : r
    [r] rule : { cell(0) + 1 } 1 { t }";

fn folder_in(parent: &Path) -> TempDir {
    let folder = TempDir::new_in(parent).unwrap();
    fs::write(folder.path().join("m.ma"), CLOCKS).unwrap();
    folder
}

fn folder() -> TempDir {
    folder_in(&std::env::temp_dir())
}

fn names(folder: &TempDir) -> Vec<String> {
    let entries = folder.path().read_dir().unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn read(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

fn run(folder: &TempDir, line: &str) -> common::Done {
    celldevs(folder.path(), &line.split(' ').collect::<Vec<_>>())
}

/// `$0` in the script is the program.
fn shell(folder: &TempDir, script: &str) -> Child {
    let mut shell = Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_celldevs")]).current_dir(folder);
    shell.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// Waits until `child` has begun a temporary file.
fn signal_while_writing(folder: &TempDir, child: &mut Child, signal: &str) {
    while !names(folder).iter().any(|name| name.starts_with(".celldevs")) {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    shell(folder, &format!("kill -{signal} {}", child.id())).wait().unwrap();
}

#[test]
fn no_command_replaces_a_read_only_file() {
    for (name, line) in [
        ("x.csv", "run m.ma -t1s --csv x.csv"),
        ("x.b.val", "run m.ma -t1s --final x.val"),
        ("x.png", "draw m.ma --until 1ms --image x.png"),
        ("x.ma", "import 30 -f -o x.ma"),
    ] {
        let folder = folder();
        fs::write(folder.path().join(name), "kept").unwrap();
        fs::set_permissions(folder.path().join(name), fs::Permissions::from_mode(0o444)).unwrap();
        let done = run(&folder, line);
        assert!(done.status == 1 && done.stderr.contains("read-only"), "{line}: {}", done.stderr);
        assert_eq!(read(&folder, name), "kept");
        assert_eq!(names(&folder), ["m.ma", name]);
    }
}

#[test]
fn one_file_under_two_names_is_refused() {
    let folder = folder();
    symlink("x", folder.path().join("link")).unwrap();
    symlink(".", folder.path().join("here")).unwrap();
    for (outputs, mention) in [
        ("--csv x -l ./x", "as x and as ./x"),
        ("--csv x -o link", "one file"),
        ("--final here/x -l x", "one file"),
        ("--final x.val --csv ./x.b.val", "x.b.val"),
        ("--csv - -l -", "standard output"),
        ("--csv here/m.ma", "is an input"),
    ] {
        let done = run(&folder, &format!("run m.ma -t1s {outputs}"));
        assert!(done.status == 2 && done.stderr.contains(mention), "{outputs}: {}", done.stderr);
    }
    assert_eq!(names(&folder), ["here", "link", "m.ma"]);
    assert_eq!(run(&folder, "run m.ma -t1s --csv /dev/null -l /dev/null").status, 0);
    for outputs in ["--csv - -l /dev/stdout", "--csv /dev/stdout -l /dev/stdout"] {
        let done = run(&folder, &format!("run m.ma -t1s {outputs}"));
        assert!(
            done.status == 0 && done.stdout.contains("time,") && done.stdout.contains("Mensaje Y"),
            "{outputs}"
        );
    }
}

#[test]
fn every_space_gets_a_final_state_of_its_own() {
    let shared_memory = Path::new("/dev/shm");
    let folder = if shared_memory.is_dir() { folder_in(shared_memory) } else { folder() };
    let space = |name| format!("[{name}] type : cell dim : (1) neighbors : (0) localTransition : r\n");
    let model = CLOCKS.replace("a b", "a b+c b_c").replace("[b]", &(space("b+c") + "[b_c]"));
    fs::write(folder.path().join("m.ma"), model).unwrap();
    let done = celldevs(
        folder.path(),
        &["run", "m.ma", "-t2ms", "--final", &folder.path().join("x.val").to_string_lossy()],
    );
    assert_eq!(names(&folder), ["m.ma", "x.b_c.val", "x.b_c~2.val", "x.val"], "{}", done.stderr);
    assert_eq!(read(&folder, "x.b_c~2.val"), "(0) = 2\n");
    assert!(run(&folder, "run m.ma -t2ms --final -").stderr.contains("name a file to get every space"));
}

#[test]
fn a_signal_leaves_the_old_files_and_no_others() {
    for (signal, number) in [("TERM", 15), ("HUP", 1)] {
        // A test that is itself run under `nohup` cannot give the signal back its effect.
        if shell(&folder(), &format!("kill -{signal} $$")).wait().unwrap().success() {
            continue;
        }
        for line in ["run m.ma --csv x.gif --final end.val", "draw m.ma --image x.gif"] {
            let folder = folder();
            fs::write(folder.path().join("x.gif"), "old").unwrap();
            let mut child = shell(&folder, &format!("exec \"$0\" {line}"));
            signal_while_writing(&folder, &mut child, signal);
            assert_eq!(child.wait().unwrap().signal(), Some(number));
            assert_eq!(names(&folder), ["m.ma", "x.gif"]);
            assert_eq!(read(&folder, "x.gif"), "old");
        }
    }
}

#[test]
fn a_run_under_nohup_outlives_its_terminal() {
    let folder = folder();
    let mut child = shell(&folder, "trap '' HUP; exec \"$0\" run m.ma --final x.val");
    signal_while_writing(&folder, &mut child, "HUP");
    signal_while_writing(&folder, &mut child, "INT");
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert_eq!(names(&folder), ["m.ma", "x.b.val", "x.val"]);
}

#[test]
fn a_closed_pipe_is_no_error_and_spoils_no_other_output() {
    let folder = folder();
    for line in
        ["run m.ma -t9s --csv - -l x.log --final x.val", "run m.ma -l", "draw m.ma", "drawlog -lx.log"]
    {
        let mut child = shell(&folder, &format!("exec \"$0\" {line}"));
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let done = child.wait_with_output().unwrap();
        assert_eq!((done.status.code(), &*String::from_utf8_lossy(&done.stderr)), (Some(0), ""), "{line}");
    }
    assert_eq!(read(&folder, "x.log").lines().count(), 4 * 9001);
    assert_eq!(read(&folder, "x.b.val"), "(0) = 9000\n");
}

#[cfg(target_os = "linux")]
#[test]
fn a_failed_write_to_standard_output_is_an_error() {
    let folder = folder();
    run(&folder, "run m.ma -t1ms -lx.log");
    for line in [
        "check m.ma --json",
        "check m.ma",
        "run m.ma -t1ms --csv -",
        "run m.ma -t1ms --final -",
        "draw m.ma --until 1ms",
        "drawlog -lx.log",
        "import 30 -o -",
        "--help",
    ] {
        let done = shell(&folder, &format!("exec \"$0\" {line} > /dev/full")).wait_with_output().unwrap();
        let said = String::from_utf8_lossy(&done.stderr);
        assert!(
            done.status.code() == Some(1) && said.contains("cannot write standard output"),
            "{line}: {said}"
        );
    }
}

#[test]
fn standard_output_by_name_adds_to_the_file_that_the_shell_opened() {
    let folder = folder();
    shell(&folder, "echo first > x; \"$0\" run m.ma -t0 --final /dev/stdout >> x").wait().unwrap();
    assert_eq!(read(&folder, "x"), "first\n(0) = 0\n(1) = 0\n(2) = 0\n");
}

#[test]
fn control_characters_do_not_reach_the_terminal() {
    let folder = folder();
    let odd = "\u{1B}c\u{7}\u{9B}";
    let model = CLOCKS.replace("a b", &format!("a{odd} b")).replace("[a]", &format!("[a{odd}]"));
    fs::write(folder.path().join(format!("{odd}.ma")), model + &format!("\n[x{odd}] y : z")).unwrap();
    for line in [
        "check @.ma",
        "check @.ma --json",
        "run @.ma -t0 --csv -",
        "run @.ma -t0 -l",
        "run no@.ma",
        "run m.ma -t0 -p@ --csv no/@",
        "run m.ma -t@",
        "draw @.ma -cq",
    ] {
        let done = run(&folder, &line.replace('@', odd));
        let shown = done.stdout + &done.stderr;
        assert!(
            !shown.is_empty() && !shown.contains(|c: char| c.is_control() && c != '\n'),
            "{line}: {shown:?}"
        );
    }
}
