//! What the page offers the studio: a file picker, drops, and the model that the page or its address carries.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};
use std::time::Duration;

use wasm_bindgen::prelude::*;

pub use super::host::{carried_model, describe, fail, fill_screen, linked_model};
use super::{host, threads};
use crate::platform::Wake;

pub struct Desktop {
    pub settings_folder: Option<PathBuf>,
    pub recovery_folder: Option<PathBuf>,
    pub has_dialogs: bool,
}

impl Desktop {
    pub fn of_page(window: &impl Wake) -> Self {
        let window = window.clone();
        host::on_news(Closure::<dyn Fn()>::new(move || window.wake()).into_js_value());
        Self { settings_folder: Some("/studio".into()), recovery_folder: Some("/studio/recovery".into()), has_dialogs: true }
    }
}

pub fn canvas<T: JsCast>() -> T {
    host::canvas().unchecked_into()
}

pub fn address() -> Option<String> {
    Some(host::address())
}

pub const NO_STUDIO_PAGE: &str = "a command cannot see the page that it runs in";

pub fn studio_page_path() -> Option<PathBuf> {
    None
}

pub fn studio_page() -> Result<String, String> {
    Ok(host::source())
}

/// The browser names a download itself. When opening, several files may be picked, and the likeliest is returned.
pub fn ask_for_path(_: &str, _: &Path, extensions: &[&str], new_name: Option<&str>) -> Option<PathBuf> {
    if let Some(name) = new_name {
        return Some(Path::new(&host::new_folder()).join(name));
    }
    // A model's companions must be on offer too.
    host::pick(&if extensions == ["ma"] { String::new() } else { extensions.join(" ") });
    loop {
        threads::sleep(Duration::from_millis(50));
        if let Some(paths) = host::picked() {
            let is_wanted = |path: &PathBuf| extensions.iter().any(|kind| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(kind)));
            return arrived(paths).into_iter().min_by_key(|path| !is_wanted(path));
        }
    }
}

pub fn dropped_files() -> Vec<PathBuf> {
    arrived(host::dropped())
}

fn arrived(paths: Vec<String>) -> Vec<PathBuf> {
    if let Some(signals) = WATCHING.with_borrow(Weak::upgrade).filter(|_| !paths.is_empty()) {
        signals.moved.store(true, Ordering::Relaxed);
    }
    paths.into_iter().map(PathBuf::from).collect()
}

#[derive(Default)]
pub struct Signals {
    pub changed: AtomicBool,
    pub created: AtomicBool,
    pub moved: AtomicBool,
}

thread_local! {
    static WATCHING: RefCell<Weak<Signals>> = RefCell::default();
}

/// The page's files change only when the user brings new ones.
pub struct FileWatch;

impl FileWatch {
    pub fn new(_: &impl Wake, _: &[PathBuf], signals: &Arc<Signals>) -> Self {
        WATCHING.set(Arc::downgrade(signals));
        Self
    }
}
