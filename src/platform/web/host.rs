//! What the page's JavaScript offers. `web/tasks.js`, `web/disk.js` and `web/page.js` say how each is done.

use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_namespace = host)]
extern "C" {
    pub fn spawn(task: usize, memory: usize, bytes: usize);
    /// Sets the running task aside, for this long or until it is roused.
    pub fn pause(millis: f64);
    pub fn rouse();
    #[wasm_bindgen(js_name = isInTask)]
    pub fn is_in_task() -> bool;
    #[wasm_bindgen(js_name = isTurnOver)]
    pub fn is_turn_over() -> bool;

    /// -1 for a folder.
    #[wasm_bindgen(js_name = lengthOf)]
    pub fn length_of(path: &str) -> Option<f64>;
    pub fn read(path: &str) -> Option<Vec<u8>>;
    pub fn list(folder: &str) -> Vec<String>;
    /// Returns why it has failed.
    pub fn write(path: &str, bytes: &[u8]) -> Option<String>;
    pub fn remove(path: &str);
    pub fn lock(path: &str) -> bool;
    pub fn unlock(path: &str);
    #[wasm_bindgen(js_name = newFolder)]
    pub fn new_folder() -> String;
    #[wasm_bindgen(js_name = workingFolder)]
    pub fn working_folder() -> String;

    pub fn download(name: &str, bytes: &[u8]);
    pub fn pick(extensions: &str);
    /// `None` while the picker is open.
    pub fn picked() -> Option<Vec<String>>;
    pub fn dropped() -> Vec<String>;
    #[wasm_bindgen(js_name = onNews)]
    pub fn on_news(wake: JsValue);
    #[wasm_bindgen(js_name = carriedModel)]
    pub fn carried_model() -> Option<String>;
    #[wasm_bindgen(js_name = linkedModel)]
    pub fn linked_model() -> Option<String>;
    pub fn source() -> String;
    pub fn address() -> String;
    pub fn describe(title: &str, status: &str);
    #[wasm_bindgen(js_name = fillScreen)]
    pub fn fill_screen(fills: bool);
    pub fn fail(message: &str);
    pub fn canvas() -> JsValue;

    #[wasm_bindgen(js_name = words)]
    pub fn arguments() -> Vec<String>;
    pub fn print(stream: u32, bytes: &[u8]);
    pub fn exit(status: u8);
}
