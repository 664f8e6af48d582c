// The page's own disk: a map from paths to bytes, which IndexedDB keeps from one visit to the next.
//
// Models lie in folders under /files, and the settings and unsaved work under /studio.

async function openDisk() {
  const MOST_FOLDERS = 40;
  // A tab renews its locks in case it crashes. In the background it may get to do so only once a minute.
  const LOCK_MS = 90_000;

  const files = new Map();
  const locks = new Set();
  let database;
  let failure;

  const result = (request) =>
    new Promise((resolve, reject) => {
      request.onsuccess = () => resolve(request.result);
      request.onerror = () => reject(request.error);
    });
  try {
    const opening = indexedDB.open("celldevs", 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore("files", { keyPath: "path" });
    database = await result(opening);
    for (const file of await result(database.transaction("files").objectStore("files").getAll())) {
      files.set(file.path, file);
    }
  } catch {
    failure = "this browser lets the page store nothing";
  }

  function store(change) {
    try {
      const transaction = database.transaction("files", "readwrite");
      transaction.onabort = () => (failure = "the browser's storage is full");
      transaction.oncomplete = () => (failure = undefined);
      change(transaction.objectStore("files"));
      transaction.commit?.();
    } catch {
      failure ??= "the browser has closed the page's storage";
    }
  }

  function plain(path) {
    const parts = [];
    for (const part of path.split("/")) {
      if (part === "..") parts.pop();
      else if (part !== "" && part !== ".") parts.push(part);
    }
    return "/" + parts.join("/");
  }

  function list(folder) {
    const start = plain(folder).replace(/\/?$/, "/");
    const inside = [...files.keys()].filter((path) => path.startsWith(start));
    return [...new Set(inside.map((path) => path.slice(start.length).split("/")[0]))];
  }

  function remove(path) {
    files.delete(plain(path));
    store((stored) => stored.delete(plain(path)));
  }

  // The oldest folders go, unless unsaved work belongs to one.
  const folderOf = (path) => path.split("/").slice(0, 3).join("/") + "/";
  const models = [...files.values()].filter((file) => file.path.startsWith("/files/")).sort((a, b) => b.time - a.time);
  const drafts = list("/studio/recovery").map((name) => new TextDecoder().decode(files.get(`/studio/recovery/${name}`).bytes));
  const old = [...new Set(models.map((file) => folderOf(file.path)))].slice(MOST_FOLDERS);
  const unwanted = old.filter((folder) => !drafts.some((draft) => draft.includes(folder)));
  models.filter((file) => unwanted.includes(folderOf(file.path))).forEach((file) => remove(file.path));

  // Without localStorage there are no other tabs to share with, so every lock is free.
  function withLocks(use) {
    try {
      return use(localStorage);
    } catch {
      return undefined;
    }
  }
  const key = (path) => `celldevs lock ${path}`;
  const renew = (path) => withLocks((held) => held.setItem(key(path), Date.now()));
  const release = (path) => withLocks((held) => held.removeItem(key(path)));
  setInterval(() => locks.forEach(renew), LOCK_MS / 6);
  addEventListener("pageshow", () => locks.forEach(renew));
  addEventListener("pagehide", () => locks.forEach(release));

  return {
    lengthOf: (path) => files.get(plain(path))?.bytes.length ?? (list(path).length > 0 ? -1 : undefined),
    read: (path) => files.get(plain(path))?.bytes,
    list,
    remove,
    workingFolder: () => "/",

    // A saved model is also downloaded, so a failure to store it matters only for unsaved work.
    write(path, bytes) {
      const file = { path: plain(path), bytes: bytes.slice(), time: Date.now() };
      files.set(file.path, file);
      store((stored) => stored.put(file));
      return file.path.startsWith("/studio/recovery/") ? failure : undefined;
    },

    newFolder() {
      let folder = "/files/" + new Date().toLocaleString("sv").replaceAll(":", ".");
      while (list(folder).length > 0) folder += "+";
      return folder;
    },

    lock(path) {
      if (Date.now() - withLocks((held) => held.getItem(key(path))) < LOCK_MS) return false;
      locks.add(path);
      renew(path);
      return true;
    },

    unlock(path) {
      locks.delete(path);
      release(path);
    },
  };
}
