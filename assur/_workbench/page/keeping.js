// Unsaved work, as a model file in the browser's own storage, where it outlives the server.

function download(name, content) {
  const link = html("a", { href: URL.createObjectURL(new Blob([content])), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

function base64Of(bytes) {
  let text = "";
  for (let i = 0; i < bytes.length; i += 8192) text += String.fromCharCode(...bytes.subarray(i, i + 8192));
  return btoa(text);
}

class Spare {
  constructor({ key, run }) {
    [this.prefix, this.own] = [`assur ${key} `, `assur ${key} ${run}`];
  }

  // Tell whether the work is safe.
  keep({ saved, text }) {
    try {
      if (saved || text === null) localStorage.removeItem(this.own);
      else localStorage.setItem(this.own, JSON.stringify({ text, time: Date.now() }));
      return true;
    } catch {
      return saved;
    }
  }

  // Return the newest work that an earlier run has left, and a way to forget it.
  left(now) {
    try {
      return Object.keys(localStorage).filter((key) => key.startsWith(this.prefix) && key !== this.own)
        .map((key) => ({ ...JSON.parse(localStorage.getItem(key)), forget: () => localStorage.removeItem(key) }))
        .filter((each) => each.text !== now).sort((a, b) => b.time - a.time)[0];
    } catch {
      return undefined;
    }
  }
}
