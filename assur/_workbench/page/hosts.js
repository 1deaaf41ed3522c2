// The two ways to Python: the server of "assur edit", and a notebook's kernel.

const KERNEL_MS = 15_000;

function mountOnServer(element) {
  const send = async (request) => {
    const response = await fetch(`ask${location.search}`, { method: "POST", body: JSON.stringify(request) });
    if (response.status === 413) return { refusal: await response.text(), notices: [] };
    // Each run has a token of its own.
    if (!response.ok) throw new Error(response.statusText, { cause: response.status === 403 ? "replaced" : "failed" });
    return response.json();
  };
  const bench = element.workbench = new Workbench(element, send, false);
  addEventListener("beforeunload", (event) => !bench.settled?.spare.needed || (bench.online && bench.safe) || event.preventDefault());
}

function mountInNotebook({ model, el }) {
  const waiting = new Map(), element = el.appendChild(html("div"));
  const hear = ({ id, reply }) => waiting.get(id)?.(reply);
  // A kernel that is busy with a cell answers late, and one that has stopped never does.
  const send = (request) => new Promise((resolve, reject) => {
    waiting.set(request.id, resolve);
    setTimeout(reject, KERNEL_MS);
    model.send(request);
  }).finally(() => waiting.delete(request.id));
  model.on("msg:custom", hear);
  // Jupyter would take the keys for its own, unless the very element that has the focus says no.
  element.addEventListener("focusin", ({ target }) => { target.dataset.lmSuppressShortcuts = "true"; });
  const bench = element.workbench = new Workbench(element, send, true);
  return () => {
    model.off("msg:custom", hear);
    bench.line.close();
  };
}
