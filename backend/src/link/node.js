// Makes a program under Node behave as a native one does. Emscripten puts this before its own code.
if (typeof process === "object") {
  // In KiB, and within the 8 MiB that the system gives the main thread.
  require("v8").setFlagsFromString("--stack-size=7000");

  Module.preRun = [].concat(Module.preRun || [], function () {
    // Emscripten makes up an environment, if the program asks for one.
    if (typeof ENV === "object") {
      // Older releases write one byte for each character, so they get a character for each byte.
      const encodes = typeof _environ_get === "function" && /UTF8/.test(_environ_get);
      const spelled = (text) => (encodes ? text : Buffer.from(text).toString("latin1"));
      for (const [name, value] of Object.entries(process.env)) ENV[spelled(name)] = spelled(value);
    }

    const quit = quit_;
    quit_ = function (status, thrown) {
      if (!(thrown instanceof RangeError || thrown instanceof WebAssembly.RuntimeError)) return quit(status, thrown);
      // The stack is first in memory, so its pointer wraps round when it overflows.
      const isOverflow = thrown instanceof RangeError || stackSave() < 0;
      const overflow = "stack overflow: calls nest too deeply, or their variables are too large";
      const what = isOverflow ? overflow : thrown.message;
      require("fs").writeSync(2, `panic: ${what}\n`);
      process.exit(134);
    };
  });
}
