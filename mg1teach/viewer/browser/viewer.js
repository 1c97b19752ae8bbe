// An explorer in the browser: controls, picture and sentence. A notebook and the site both use it.
//
// A setting is a list of places, one for each control. Frames come from `source`:
//   source.draw(settings, held)  a promise of a batch with the first setting's frame, and any others
//   source.rest(places)          told, if it is there, where the controls came to rest
//   source.overdue               what to say when a frame is long in coming
// This is a plain script, with picture.js before it, since a page opened from a folder gets no modules.

const MOST_HELD = 8e6; // Characters of markup. The frames longest unseen make way for new ones.
const MOST_STAGES = 16;
const REACH = 150; // Places on either side of a slider's that are drawn ahead.
const REST = 300; // Milliseconds.
const OVERDUE = 4000;

async function unpack(bytes) {
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

function holdFrames() {
  const frames = new Map();
  const stages = new Map();
  let size = 0;
  const drop = (key) => {
    size -= frames.get(key)?.marks.length ?? 0;
    frames.delete(key);
  };
  const keep = (key, frame) => {
    drop(key);
    frames.set(key, frame);
    size += frame.marks.length;
  };
  return {
    has: (places) => frames.has(`${places}`),
    stages: () => [...stages.keys()],
    // Drawing further ahead than this would push out the frames just drawn.
    reach: () => Math.min(REACH, Math.ceil((MOST_HELD / 4) * ((frames.size + 1) / (size + 1)))),
    get(places) {
      const frame = frames.get(`${places}`);
      if (frame) keep(`${places}`, frame);
      return frame;
    },
    add(batch) {
      for (const [name, stage] of Object.entries(batch.stages)) {
        if (!stages.has(name)) stages.set(name, stage);
      }
      for (const key of frames.keys()) if (size > MOST_HELD) drop(key);
      for (const [key, frame] of Object.entries(batch.frames)) {
        keep(key, { ...frame, stage: stages.get(frame.stage) });
      }
      for (const name of stages.keys()) if (stages.size > MOST_STAGES) stages.delete(name);
    },
  };
}

function add(parent, tag, className, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), { className }, properties));
}

// One control. Labels and options are the author's text, and are only ever set as text.
function mountControl(row, { label, texts, slider, play }) {
  const box = add(row, "div", "mg1-control");
  const button = play ? add(box, "button", "mg1-play", { type: "button" }) : null;
  const field = add(box, "label", "");
  add(field, "span", "mg1-label", { textContent: label });
  const input = slider
    ? add(field, "input", "", { type: "range", min: 0, max: texts.length - 1 })
    : add(field, "select", "");
  const readout = slider && add(field, "span", "mg1-readout");
  if (slider) readout.style.minWidth = `${texts.reduce((n, t) => Math.max(n, t.length), 0)}ch`;
  else texts.forEach((text, value) => add(input, "option", "", { text, value }));
  input.setAttribute("aria-label", label);
  input.setAttribute("autocomplete", "off");
  // Or JupyterLab would take the arrow keys, the space bar and Enter for itself.
  for (const part of [input, button]) part?.setAttribute("data-lm-suppress-shortcuts", true);

  function show(place, playing) {
    input.value = place;
    if (slider && readout.textContent !== texts[place]) {
      readout.textContent = texts[place];
      input.setAttribute("aria-valuetext", texts[place]);
    }
    const action = `${playing ? "Pause" : "Play"} ${label}`;
    if (button && button.title !== action) {
      button.title = action;
      button.setAttribute("aria-label", action);
      button.classList.toggle("mg1-playing", playing);
    }
  }
  return { box, input, button, show, play, last: texts.length - 1 };
}

function mountViewer(element, outline, start, source) {
  const viewer = add(element, "div", "mg1-viewer tex2jax_ignore mathjax_ignore");
  const row = add(viewer, "div", `mg1-controls${outline.controls.length > 4 ? " mg1-many" : ""}`);
  const controls = outline.controls.map((control) => mountControl(row, control));
  const host = add(viewer, "div", "mg1-picture");
  host.setAttribute("role", "img");
  host.setAttribute("aria-label", outline.description);
  const zoom = add(viewer, "button", "mg1-zoom", { type: "button" });
  const picture = mountPicture(host, zoom, outline.size);
  const sentence = add(viewer, "div", "mg1-sentence");
  sentence.setAttribute("role", "status");

  const held = holdFrames();
  const stillness = matchMedia("(prefers-reduced-motion: reduce)");
  const player = controls.findIndex((control) => control.play);
  let places = [...start];
  let playing = outline.autoplay && !stillness.matches ? player : -1; // A control's number, or -1.
  let touched = -1;
  let appetite = 2; // Frames to ask for. It starts small, so that a first move never waits long.
  let [visible, asking, closed, due] = [false, false, false, 0];
  let shown, resting, overdue, ticking;

  const moved = (control, place) => places.map((old, index) => (index === control ? place : old));

  function paint(frame) {
    if (frame === shown) return;
    picture.show((shown = frame));
    sentence.textContent = frame.sentence;
  }

  function say(text) {
    shown = null;
    sentence.textContent = text;
  }

  // Show the frame of the controls' values. Until it is here, the old one is marked as out of date.
  function refresh() {
    controls.forEach((control, index) => control.show(places[index], index === playing));
    const frame = held.get(places);
    viewer.setAttribute("aria-busy", !frame);
    sentence.setAttribute("aria-live", playing < 0 ? "polite" : "off");
    clearTimeout(overdue);
    if (frame) paint(frame);
    else overdue = setTimeout(say, OVERDUE, source.overdue);
    ask();
  }

  function move(next) {
    places = next;
    refresh();
    clearTimeout(resting);
    resting = setTimeout(rest, REST);
  }

  function rest() {
    clearTimeout(resting);
    if (playing < 0) source.rest?.([...places]);
  }

  // The settings to draw next: the one on the controls, or else the nearest along the one in use.
  function wanted() {
    if (!held.has(places)) return [places];
    const along = playing >= 0 && visible ? playing : touched;
    if (along < 0) return [];
    const [here, { last }, reach, settings] = [places[along], controls[along], held.reach(), []];
    for (let away = 1; away <= Math.min(last, reach) && settings.length < appetite; away++) {
      const nearby = along === playing ? [(here + away) % (last + 1)] : [here + away, here - away];
      for (const place of nearby) {
        const setting = moved(along, place);
        if (place >= 0 && place <= last && !held.has(setting)) settings.push(setting);
      }
    }
    // Far ahead of a slider that plays, wait until there is a whole batch to ask for.
    const lead = (settings[0]?.[along] - here + last + 1) % (last + 1);
    return along === playing && settings.length < appetite && lead > reach / 2 ? [] : settings;
  }

  async function ask() {
    const settings = asking || closed ? [] : wanted();
    if (!settings.length) return;
    const urgent = settings[0] === places;
    asking = true;
    try {
      held.add(await source.draw(settings, held.stages()));
    } catch (error) {
      clearTimeout(overdue);
      if (!held.has(places)) say(`The picture could not be loaded. ${error.message}`);
      return; // The next move tries again.
    } finally {
      asking = false;
    }
    appetite = urgent ? 2 : Math.min(2 * appetite, 32);
    if (urgent && !held.has(places)) paint(held.get(settings[0])); // A drag shows its progress.
    refresh();
  }

  function play(control) {
    playing = control;
    refresh();
    cancelAnimationFrame(ticking);
    if (playing < 0) rest();
    else if (visible) ticking = requestAnimationFrame(tick);
  }

  // Play never skips a place. If the next frame is not here yet, it waits.
  function tick(now) {
    const { last, play: rate } = controls[playing];
    if (places[playing] === last && !outline.autoplay) return play(-1);
    const next = moved(playing, (places[playing] + 1) % (last + 1));
    if (now >= due - 4 && held.has(next)) {
      due = (now - due < 100 ? due : now) + 1000 / rate;
      move(next);
    }
    ticking = requestAnimationFrame(tick);
  }

  controls.forEach(({ box, input, button, last, play: rate }, index) => {
    const touch = () => {
      if (touched !== index) [touched, appetite] = [index, 2];
      ask();
    };
    box.addEventListener("pointerenter", touch);
    box.addEventListener("focusin", touch);
    box.addEventListener("focusout", rest);
    input.addEventListener("input", () => {
      touched = index;
      move(moved(index, Number(input.value)));
      if (playing === index) play(-1);
    });
    button?.addEventListener("click", () => {
      if (playing === index) return play(-1);
      due = 0;
      if (places[index] === last) {
        move(moved(index, 0));
        due = performance.now() + 1000 / rate;
      }
      play(index);
    });
  });

  const lookout = new IntersectionObserver((changes) => {
    visible = changes.at(-1).isIntersecting;
    if (!visible) touched = -1;
    play(playing);
  });
  const calm = () => stillness.matches && play(-1);
  lookout.observe(host);
  stillness.addEventListener("change", calm);
  if (source.opening) held.add(source.opening);
  refresh();

  return {
    set(next) {
      if (`${next}` === `${places}`) return;
      places = [...next];
      play(-1);
    },
    close() {
      closed = true;
      cancelAnimationFrame(ticking);
      [resting, overdue].forEach(clearTimeout);
      stillness.removeEventListener("change", calm);
      lookout.disconnect();
      picture.close();
    },
  };
}
