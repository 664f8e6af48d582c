// Tries dist/celldevs.html in headless Chromium. Run it with scripts/check-page.
//
// The studio is a canvas, so these tests act by keys, and read the words that the page keeps for screen readers.

const assert = require("node:assert/strict");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { pathToFileURL } = require("node:url");
const { after, before, test } = require("node:test");
const { chromium } = require("playwright-core");

const STUDIO = path.resolve("dist/celldevs.html");
const PICTURES = path.resolve("target/page-check");
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "celldevs-"));
let browser;

before(async () => {
  fs.mkdirSync(PICTURES, { recursive: true });
  const args = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"];
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args, chromiumSandbox: process.getuid() !== 0 });
});

after(async () => {
  await browser.close();
  fs.rmSync(scratch, { recursive: true });
});

/** A visitor with nothing stored, who is at `address`. The test fails if the page throws, or asks for anything. */
async function visit(t, address = pathToFileURL(STUDIO).href) {
  const context = await browser.newContext({ viewport: { width: 1366, height: 768 }, offline: true });
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  const page = await context.newPage();
  page.setDefaultTimeout(120_000);
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("request", (request) => request.isNavigationRequest() || /^(data|blob):/.test(request.url()) || faults.push(request.url()));
  t.after(async () => {
    await page.screenshot({ path: path.join(PICTURES, `${t.name.replace(/\W+/g, "-")}.png`) });
    await context.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(address);

  const frames = () => page.evaluate(async () => { for (let count = 0; count < 3; count++) await new Promise(requestAnimationFrame); });
  const studio = {
    page,
    picture: (name) => page.screenshot({ path: path.join(PICTURES, `${name}.png`) }),
    async says(pattern) {
      const status = page.locator("#status");
      await status.filter({ hasText: pattern }).waitFor().catch(async () => assert.match(await status.textContent(), pattern));
      await frames();
    },
    async press(...keys) {
      for (const key of keys) await page.keyboard.press(key).then(frames);
    },
    type: (text) => page.keyboard.type(text).then(frames),
    async choose(action) {
      await studio.press("Control+p");
      await studio.type(action);
      await studio.press("Enter");
    },
    async download(action) {
      const [download] = await Promise.all([page.waitForEvent("download"), studio.choose(action)]);
      const file = path.join(scratch, download.suggestedFilename());
      await download.saveAs(file);
      return file;
    },
    async drop(files) {
      await page.evaluate((files) => {
        const dataTransfer = new DataTransfer();
        Object.entries(files).forEach(([name, text]) => dataTransfer.items.add(new File([text], name)));
        document.querySelector("canvas").dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
      }, files);
    },
  };
  return studio;
}

const COMMENT = "% </script><script>throw new Error('ran')</script> <!-- é";
const COUNTER = {
  "counter.ma": `#include(counter.inc)
${COMMENT}
[top]
components : c
[c]
type : cell
dim : (3,3)
neighbors : (0,0)
initialValue : 0
localTransition : count
[count]
rule : { (0,0) + 1 } #macro(wait) { t }
`,
  "counter.inc": "#BeginMacro(wait)\n250\n#EndMacro\n",
};

/** Only with its macro file does the counter step by 250 ms. */
async function stepsAsTheCounter(studio) {
  await studio.says(/At 00:00:00:000\. 0 problems/);
  await studio.press("Control+2", "Space", "Space");
  await studio.says(/At 00:00:00:[27]50|At 00:00:00:500/);
}

test("the gallery comes up from one small file", async (t) => {
  const studio = await visit(t);
  await studio.page.locator("#status", { hasText: "The gallery" }).waitFor();
  const seconds = (await studio.page.evaluate(() => performance.now())) / 1e3;
  const megabytes = fs.statSync(STUDIO).size / 1e6;
  t.diagnostic(`${megabytes.toFixed(1)} MB, and the gallery after ${seconds.toFixed(1)} s`);
  assert.ok(megabytes <= 15);
});

test("a student works through a lesson, reloads, and finds the work", async (t) => {
  const studio = await visit(t);
  await studio.says(/The gallery/);
  await studio.choose("gallery A first rule");
  await studio.says(/At 00:00:00:000\. 0 problems/);
  await studio.picture("lesson");

  await studio.press("Control+1", "Control+g");
  await studio.type("17");
  await studio.press("Enter", "End", "Enter");
  await studio.type("rule : 0 500 { (0,-1) = 1 }");
  await studio.says(/[1-9] problems?: /);
  await studio.picture("finding");
  const finding = (await studio.page.locator("#status").textContent()).split(": ")[1];

  await studio.press("Control+2", "Space", "Space");
  await studio.says(/At 00:00:01:000/);
  await studio.press("Shift+Space");
  await studio.says(/At 00:00:00:500/);

  await studio.page.reload();
  await studio.says(/./);
  await studio.picture("reloaded");
  await studio.press("Enter");
  await studio.says(/[1-9] problems?: /);
  assert.ok((await studio.page.locator("#status").textContent()).endsWith(finding));
  assert.match(fs.readFileSync(await studio.download("Save"), "utf8"), /rule : 0 500 \{ \(0,-1\) = 1 \}/);
});

test("a model is picked with its macro file", async (t) => {
  const studio = await visit(t);
  await studio.says(/The gallery/);
  const [picker] = await Promise.all([studio.page.waitForEvent("filechooser"), studio.press("Control+o")]);
  await picker.setFiles(Object.entries(COUNTER).reverse().map(([name, text]) => ({ name, mimeType: "text/plain", buffer: Buffer.from(text) })));
  await stepsAsTheCounter(studio);
});

test("a dropped model is handed on as a page and as a link", async (t) => {
  const lecturer = await visit(t);
  await lecturer.says(/The gallery/);
  await lecturer.drop(COUNTER);
  await stepsAsTheCounter(lecturer);
  const saved = await lecturer.download("Save as a web page");
  await lecturer.choose("Copy a link");
  await lecturer.says(/Copied a link/);
  const link = await lecturer.page.evaluate(() => navigator.clipboard.readText());

  for (const address of [pathToFileURL(saved).href, link]) {
    await stepsAsTheCounter(await visit(t, address));
  }
  await (await visit(t, link.slice(0, -9))).says(/link cannot be opened: it is damaged/);
  await (await visit(t, link + "A".repeat(9000))).says(/link cannot be opened: it is longer than/);
});

test("an experiment runs to its end", async (t) => {
  const studio = await visit(t);
  await studio.says(/The gallery/);
  await studio.choose("gallery Experiments");
  await studio.says(/At 00:00:00:000/);
  await studio.choose("Run the chosen experiment");
  await studio.says(/has ended after \d{3,} runs/);
});

test("painting changes the model's text", async (t) => {
  const studio = await visit(t);
  await studio.says(/The gallery/);
  await studio.drop(COUNTER);
  await studio.says(/At 00:00:00:000/);
  await studio.press("Control+2", "p");
  await studio.page.mouse.click(780, 290, { delay: 100 });
  await studio.page.waitForFunction(() => /edited|[*•]/.test(document.title));
});

test("the page answers while a long run goes on", async (t) => {
  const studio = await visit(t);
  await studio.says(/The gallery/);
  await studio.drop({ ...COUNTER, "counter.ma": COUNTER["counter.ma"].replace("(3,3)", "(1000,1000)") });
  await studio.says(/At 00:00:00:000/);
  await studio.press("Control+t");
  await studio.type("1000h");
  await studio.press("Enter", "Control+1", "Control+End");
  await studio.type("rule : oops");
  await studio.says(/1 problem/);
});
