// The worker that holds a Go module. Package jsbridge is its other half.

/** @type {any} */
const scope = self;
scope.importScripts("/static/wasm_exec.js");

const ready = (async () => {
  const go = new scope.Go();
  const name = new URLSearchParams(location.search).get("module");
  const { instance } = await WebAssembly.instantiateStreaming(fetch(`/static/${name}.wasm`), go.importObject);
  go.run(instance).then(() => reportError(new Error("the module has stopped")));
})();
ready.catch((error) => reportError(error));

self.onmessage = async ({ data, ports }) => {
  await ready;
  scope.naradCall(data.name, data.args, ports[0]);
};
