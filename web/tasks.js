// Threads for a page that has none: tasks that take turns between frames. See src/platform/web/threads.rs.
//
// Binaryen's Asyncify has rewritten the program so that a task can be set aside in the middle of a call: its
// frames are written to a buffer as they return, and are read back when it is called again.

function makeTasks(exports) {
  const TURN_MS = 5;
  // The first part of a task's memory is that buffer, and the rest is its stack, which grows downwards.
  const BUFFER_BYTES = 4 << 20;
  const UNWINDING = 1;
  const REWINDING = 2;

  const tasks = [];
  let running = null;
  let turnEnds = Infinity;
  let timer;
  let isPosted = false;
  // A timer would wait 4 ms between turns. A message lets input and frames go first, and no more.
  const channel = new MessageChannel();
  channel.port1.onmessage = () => {
    isPosted = false;
    giveTurn();
    schedule();
  };

  function schedule() {
    clearTimeout(timer);
    const wait = Math.min(...tasks.map((task) => task.due)) - performance.now();
    if (wait <= 0 && !isPosted) {
      isPosted = true;
      channel.port2.postMessage(null);
    } else if (wait > 0 && wait < 1e9) {
      timer = setTimeout(schedule, wait);
    }
  }

  function giveTurn() {
    const now = performance.now();
    const place = tasks.findIndex((task) => task.due <= now);
    if (place < 0) return;
    const [task] = tasks.splice(place, 1);
    const wasm = exports();
    const ownStack = wasm.__stack_pointer.value;
    let hasFailed = false;
    running = task;
    turnEnds = now + TURN_MS;
    wasm.__stack_pointer.value = task.stack;
    try {
      if (task.hasBegun) wasm.asyncify_start_rewind(task.buffer);
      task.hasBegun = true;
      wasm.run_task(task.id);
    } catch (error) {
      console.error(error);
      hasFailed = true;
    }
    const isSetAside = wasm.asyncify_get_state() === UNWINDING && !hasFailed;
    if (wasm.asyncify_get_state() !== 0) wasm.asyncify_stop_unwind();
    running = null;
    wasm.__stack_pointer.value = ownStack;
    if (isSetAside) {
      tasks.push(task);
    } else {
      wasm.end_task(task.id, hasFailed);
      rouse();
    }
  }

  function rouse() {
    for (const task of tasks) task.due = 0;
    schedule();
  }

  return {
    spawn(id, memory, bytes) {
      const buffer = Math.ceil((memory >>> 0) / 16) * 16;
      tasks.push({ id, buffer, stack: buffer + bytes - 16, due: 0, hasBegun: false });
      schedule();
    },

    // It is called twice for each pause: to set the task aside, and again when its frames have been read back.
    pause(millis) {
      const wasm = exports();
      if (wasm.asyncify_get_state() === REWINDING) return wasm.asyncify_stop_rewind();
      running.due = performance.now() + millis;
      running.stack = wasm.__stack_pointer.value;
      new Uint32Array(wasm.memory.buffer, running.buffer, 2).set([running.buffer + 8, running.buffer + BUFFER_BYTES]);
      wasm.asyncify_start_unwind(running.buffer);
    },

    rouse,
    isInTask: () => running !== null,
    isTurnOver: () => running !== null && performance.now() > turnEnds,
  };
}
