// Makes a program under Node behave as a native one does. Emscripten puts this before its own code.
if (typeof process === "object") {
  // In KiB, and within the 8 MiB that the system gives the main thread.
  require("v8").setFlagsFromString("--stack-size=7000");

  Module.preRun = [].concat(Module.preRun || [], function () {
    // Emscripten makes up an environment, if the program asks for one.
    if (typeof ENV === "object") Object.assign(ENV, process.env);

    const quit = quit_;
    quit_ = function (status, thrown) {
      if (!(thrown instanceof RangeError || thrown instanceof WebAssembly.RuntimeError)) return quit(status, thrown);
      // The stack is first in memory, so its pointer wraps round when it overflows.
      const isOverflow = thrown instanceof RangeError || stackSave() < 0;
      const what = isOverflow ? "stack overflow: calls nest too deeply, or their variables are too large" : thrown.message;
      require("fs").writeSync(2, `panic: ${what}\n`);
      process.exit(134);
    };
  });
}
