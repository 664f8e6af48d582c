// Unpacks the program, and gives it the page: files in and out, keys, and words for a screen reader.

var host;

(async () => {
  // Before anything changes it, so that a saved page starts as this one did.
  const source = "<!DOCTYPE html>\n" + document.documentElement.outerHTML;
  const element = (id) => document.getElementById(id);

  function fail(message) {
    element("message").textContent = message;
    element("message").hidden = false;
  }

  let wake = () => {};
  let picked;
  let dropped = [];
  let lastFolder;

  // A model gets a folder of its own. Other files join the last model, which may have been missing them.
  async function take(list) {
    const files = [...list];
    if (!lastFolder || files.some((file) => /\.ma$/i.test(file.name))) lastFolder = host.newFolder();
    const paths = [];
    for (const file of files) {
      try {
        host.write(`${lastFolder}/${file.name}`, new Uint8Array(await file.arrayBuffer()));
      } catch {
        // A folder, or a file that has gone. The studio says that it cannot open it.
      }
      paths.push(`${lastFolder}/${file.name}`);
    }
    return paths;
  }

  // These come before the canvas's own listeners, which know only the names of files.
  function intercept(type, listener) {
    addEventListener(type, (event) => {
      event.preventDefault();
      event.stopPropagation();
      listener(event);
    }, true);
  }
  intercept("dragover", () => {});
  intercept("drop", async (event) => {
    dropped = await take(event.dataTransfer.files);
    wake();
  });

  // The studio's shortcuts must not be the browser's too. Copy, paste, select all and reload stay with it.
  addEventListener("keydown", (event) => {
    const withCtrl = (event.ctrlKey || event.metaKey) && !event.altKey && /^[befghlmyz0-9./=+-]$/i.test(event.key);
    const withAlt = event.altKey && !event.ctrlKey && !/Mac/.test(navigator.platform) && /^[adgtxy]$/i.test(event.key);
    if (withCtrl || withAlt || /^F[123579]$/.test(event.key)) event.preventDefault();
  }, true);
  // Another link to this page changes only the part after #, which loads nothing by itself.
  addEventListener("hashchange", () => location.reload());

  const page = {
    fail,
    source: () => source,
    canvas: () => element("studio"),
    address: () => location.href.split("#")[0],
    carriedModel: () => element("model").textContent || undefined,
    linkedModel: () => (location.hash.startsWith("#model=") ? location.hash.slice("#model=".length) : undefined),
    onNews: (listener) => (wake = listener),
    dropped: () => dropped.splice(0),
    picked: () => picked,
    words: () => [],
    print: (_, bytes) => console.log(new TextDecoder().decode(bytes)),
    exit() {},

    describe(title, status) {
      if (document.title === title && element("status").textContent === status) return;
      element("message").hidden = true;
      document.title = title;
      element("status").textContent = status;
    },

    fillScreen(fills) {
      (fills && !document.fullscreenElement ? document.documentElement.requestFullscreen() : document.exitFullscreen()).catch(() => {});
    },

    pick(extensions) {
      picked = undefined;
      const input = document.createElement("input");
      input.type = "file";
      input.multiple = true;
      input.accept = extensions && "." + extensions.replaceAll(" ", ",.");
      input.onchange = async () => (picked = await take(input.files));
      input.oncancel = () => (picked = []);
      input.click();
    },

    download(name, bytes) {
      const link = document.createElement("a");
      link.href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
      link.download = name;
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
    },
  };

  try {
    let wasm;
    const packed = element("program").textContent;
    const bytes = Uint8Array.fromBase64?.(packed) ?? Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
    const program = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
    const compiling = WebAssembly.compileStreaming(new Response(program, { headers: { "Content-Type": "application/wasm" } }));
    host = { ...(await openDisk()), ...makeTasks(() => wasm), ...page };
    wasm = await wasm_bindgen({ module_or_path: await compiling });
  } catch (error) {
    fail(`The studio could not start. It needs a browser from 2023 or later, and the whole of this file. (${error})`);
  }
})();
