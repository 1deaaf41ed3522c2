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

function bytesOf(base64) {
  return Uint8Array.from(atob(base64), (x) => x.charCodeAt(0));
}

// A model file comes with its `bytes` only if they are not its text in plain UTF-8.
function fileOf({ text, bytes }) {
  return bytes ? bytesOf(bytes) : new TextEncoder().encode(text);
}

// Each model that is opened in a run has a spare copy of its own. It knows the version of the file
// that it came from, and stays until it is saved or the user drops it.
class Spares {
  constructor({ key, run }) {
    Object.assign(this, { prefix: `assur ${key} `, run, own: null });
  }

  // Keep what is on the sheet. Return why it could not be offered again, or nothing if it will be.
  keep({ text, bytes, spare }) {
    const own = `${this.prefix}${this.run} ${spare.model}`, { version, untouched } = spare;
    try {
      // A model that was only looked at is no work.
      if (own !== this.own && this.read(this.own)?.untouched) this.forget(this.own);
      this.own = own;
      if (!spare.needed) localStorage.removeItem(own);
      else if (text === null) return "This model cannot be written as a file, so there is no spare copy of it.";
      else if (!spare.findable) return "The file's usual port is taken, so a later run could not offer unsaved work. Save often.";
      else if (this.read(own)?.text !== text) localStorage.setItem(own, JSON.stringify({ text, bytes, version, untouched, time: Date.now() }));
      return "";
    } catch {
      return spare.needed ? "The browser has no room for a spare copy, so save often." : "";
    }
  }

  // Return the other unsaved work, the newest first. What the file now holds is forgotten.
  others({ text, saved }) {
    let keys = [];
    try {
      keys = Object.keys(localStorage).filter((key) => key.startsWith(this.prefix) && key !== this.own);
    } catch { /* the browser allows no storage */ }
    const spares = keys.map((key) => ({ ...this.read(key), key })).filter((each) => typeof each.text === "string");
    for (const each of spares) if (saved && each.text === text) this.forget(each.key);
    return spares.filter((each) => each.text !== text).sort((a, b) => b.time - a.time);
  }

  read(key) {
    try {
      return JSON.parse(localStorage.getItem(key));
    } catch {
      return null;
    }
  }

  forget(key) {
    localStorage.removeItem(key);
  }
}
