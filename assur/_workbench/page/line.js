// The line to Python. One request is under way at a time. A drag that a later one overtakes while
// it waits is never sent, so the answers keep up with the pointer.

const RETRY_MS = 1000, WATCH_MS = 2000, PASSING = ["drag", "look", "watch"];

class Line {
  // `send` gives a promise of the answer. `page` adds what each request carries, and takes answers.
  constructor(send, page) {
    Object.assign(this, { send, page, waiting: [], busy: false, open: true });
    this.name = Math.random().toString(36).slice(2);
    this.counts = { asked: 0, sent: 0 };
  }

  ask(request) {
    const last = this.waiting.at(-1);
    if (last && (last.do === "drag" ? ["drag", "move"].includes(request.do) : PASSING.includes(last.do))) this.waiting.pop();
    this.waiting.push({ ...request, id: `${this.name} ${++this.counts.asked}` });
    if (!this.busy) this.work();
  }

  async work() {
    this.busy = true;
    let held = null;
    while (this.waiting.length && this.open) {
      const request = { ...this.page.context(), ...this.waiting.shift() };
      if (!this.page.allows(request)) continue;
      this.counts.sent++;
      this.page.waits(request);
      const coming = this.answered(request);
      if (held) this.take(...held);
      const answer = await coming;
      // Python can be at the next drag while this one is painted.
      held = answer && request.do === "drag" && this.waiting[0]?.do === "drag" ? [answer, request] : null;
      if (answer && !held) this.take(answer, request);
    }
    this.busy = false;
    this.page.waits(null);
  }

  // Sent again, a request has the same id, and so is not done twice.
  async answered(request) {
    while (this.open) {
      let replaced = false;
      const answer = await this.send(request).catch((error) => { replaced = error?.cause === "replaced"; });
      this.page.connected(Boolean(answer), replaced);
      if (answer) return answer;
      await new Promise((wake) => setTimeout(wake, RETRY_MS));
    }
  }

  take(answer, request) {
    try {
      this.page.take(answer, request);
    } catch (error) {
      reportError(error);
    }
  }

  // Notice a stopped server, another window's edit, or a change to the file.
  watch(quiet) {
    this.timer = setInterval(() => this.busy || document.hidden || !quiet() || this.ask({ do: "watch" }), WATCH_MS);
  }

  close() {
    this.open = false;
    clearInterval(this.timer);
  }
}
