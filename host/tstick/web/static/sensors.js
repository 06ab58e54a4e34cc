// Draws the live readings. Asking for them is what keeps the stick's port open.

const PAUSE_MS = 70;
const TRAIL = 60;
const FULL_SCALE_G = 4;
const token = document.querySelector("meta[name=token]").content;
const byId = (id) => document.getElementById(id);
const motion = [];

function say(id, words) {
  if (byId(id).textContent !== words) byId(id).textContent = words;
}

function drawStrips({ touch, waiting_for }) {
  const tube = byId("tube");
  if (tube.children.length !== touch.length) {
    tube.replaceChildren(...touch.map(() => document.createElement("i")));
  }
  touch.forEach((on, channel) => {
    const state = on ? "on" : waiting_for.includes(channel) ? "waited" : "";
    tube.children[channel].className = `pad ${state}`;
    tube.children[channel].title = `Channel ${channel}`;
  });
  tube.ariaLabel = `Touch strips: ${touch.filter(Boolean).length} of ${touch.length} touched`;
}

function drawMotion({ motion_g, turning_dps }) {
  motion.push(motion_g);
  motion.splice(0, motion.length - TRAIL);
  [...byId("motion").children].forEach((line, axis) => {
    const points = motion.map((g, at) => [(100 * at) / (TRAIL - 1), 20 - (20 * g[axis]) / FULL_SCALE_G]);
    line.setAttribute("points", points.join(" "));
  });
  say("motion-words", `${Math.hypot(...motion_g).toFixed(1)} g, turning ${Math.round(turning_dps)}°/s`);
}

function draw(live) {
  const isLive = "touch" in live;
  byId("sensors").classList.toggle("live", isLive);
  say("liveness", isLive ? "Live" : "Waiting for readings");
  if (!isLive) return;
  drawStrips(live);
  drawMotion(live);
  byId("squeeze").firstChild.setAttribute("width", `${100 * live.squeeze}%`);
  say("squeeze-words", `${Math.round(100 * live.squeeze)} % (level ${live.pressure})`);
  say("button-words", live.pressed ? "Down" : "Up");
  say("battery-words", live.battery_percent === null ? "Not known" : `${live.battery_percent} %`);
  say("present-faults", live.faults.join(" "));
  byId("present-faults").hidden = !live.faults.length;
}

async function read(source) {
  const response = await fetch(source, { method: "POST", headers: { "X-Token": token } });
  return response.json();
}

(async () => {
  for (;;) {
    const source = document.hidden ? undefined : byId("sensors")?.dataset.source;
    const live = source ? await read(source).catch(() => ({})) : {};
    if (byId("sensors")) draw(live);
    await new Promise((resolve) => setTimeout(resolve, "touch" in live ? PAUSE_MS : 5 * PAUSE_MS));
  }
})();
