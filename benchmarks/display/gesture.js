/** Pans or zooms once a frame, and gives each frame's length and the page's share, in ms. */
async ({ gesture, frames }) => {
  const plot = document.getElementById("plot");
  const [clientX, clientY] = [innerWidth / 2, innerHeight / 2];
  const nextFrame = window.requestAnimationFrame.bind(window);
  let script = 0;
  const timed = (work) => {
    const began = performance.now();
    work();
    script += performance.now() - began;
  };
  window.requestAnimationFrame = (draw) => nextFrame((now) => timed(() => draw(now)));

  const events = {
    pan: (phase) =>
      new PointerEvent("pointermove", {
        pointerId: 1,
        clientX: clientX + 0.15 * innerWidth * Math.sin(phase),
        clientY: clientY + 0.15 * innerHeight * Math.sin(2 * phase),
      }),
    zoom: (phase) => new WheelEvent("wheel", { clientX, clientY, deltaY: -30 * Math.sin(phase) }),
  };
  const samples = [];
  let before = await new Promise(nextFrame);
  for (let frame = 0; frame < frames; frame++) {
    script = 0;
    timed(() => plot.dispatchEvent(events[gesture]((2 * Math.PI * frame) / 60)));
    const now = await new Promise(nextFrame);
    samples.push([now - before, script]);
    before = now;
  }
  return samples;
}
