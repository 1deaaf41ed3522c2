// Drags a joint for workbench.py, with `gap` ms from each move to the next, answered or not.
async ([point, moves, gap]) => {
  const bench = document.querySelector(".workbench").workbench, { picture } = bench.sheet;
  const { x, y, width } = document.querySelector(`[data-point="${point}"]`).getBoundingClientRect();
  const [take, sent, answered, drawn] = [bench.take, bench.line.counts.sent, [], []];
  const wait = (time) => new Promise((wake) => setTimeout(wake, time));
  let began;
  bench.take = (...answer) => {
    answered.push(performance.now() - began);
    take.apply(bench, answer);
    // The charts draw in a microtask, and reading a size makes the browser lay out the page.
    queueMicrotask(() => drawn.push(picture.clientWidth && performance.now() - began));
  };
  for (let i = 0; i < moves; i++) {
    const [clientX, clientY] = [Math.cos, Math.sin].map((way, axis) => [x, y][axis] + width / 2 + 20 * way(i / 9));
    began = performance.now();
    picture.dispatchEvent(new PointerEvent("pointermove", { clientX, clientY, pointerId: 1, altKey: true }));
    await wait(gap);
  }
  while (bench.line.busy) await wait(5);
  bench.take = take;
  const [, ...at] = bench.view.points.find(([name]) => name === point);
  const miss = Math.hypot(...at.map((value, axis) => value - bench.pointing.cursor[axis]));
  return { answered, drawn, miss, sent: bench.line.counts.sent - sent };
}
