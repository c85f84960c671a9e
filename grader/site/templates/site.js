// Every page works without this. It saves drafts as they are typed, waits for marks, and adds the marker's keys.
"use strict";
const asJson = { Accept: "application/json" };

function keepReading(form) {
  const saved = document.getElementById("saved");
  let timer, edits = 0, sent = 0, busy = false;
  const warning = form.appendChild(Object.assign(document.createElement("p"), { className: "notice problem pinned", hidden: true }));
  warning.setAttribute("role", "alert");
  const hasFiles = () => form.elements.file?.files.length > 0;
  const say = (text) => saved && (saved.textContent = text);

  async function send() {
    if (busy) return void (timer = setTimeout(send, 100));
    const upTo = edits, body = new FormData(form);
    body.delete("file");
    busy = true;
    try {
      const reply = await fetch(form.dataset.reads, { method: "POST", body, headers: asJson });
      const readings = await reply.json();
      if (!reply.ok) throw new Error(readings.error);
      for (const [name, markup] of Object.entries(readings)) {
        const place = document.getElementById(`reading-${name}`);
        if (place && place.dataset.shown !== markup) place.innerHTML = place.dataset.shown = markup;
      }
      sent = upTo;
      say(`Draft saved, but not handed in.${hasFiles() ? " The chosen files are sent only when you hand in." : ""}`);
      Object.assign(warning, { hidden: true, textContent: "" });
    } catch (error) {
      // It must be seen wherever in the page the student is typing.
      say("");
      const reason = error instanceof TypeError || error instanceof SyntaxError ? "The site did not answer." : error.message;
      warning.textContent = `Keep this page open: saving is being tried again. ${reason}`;
      warning.hidden = !form.dataset.keeps;
      clearTimeout(timer);
      timer = setTimeout(send, 5000);
    }
    busy = false;
  }

  form.addEventListener("input", () => {
    edits += 1;
    clearTimeout(timer);
    timer = setTimeout(send, 350);
  });
  form.elements.file?.addEventListener("change", ({ target }) => {
    const over = [...target.files].reduce((sum, file) => sum + file.size, 0) > form.dataset.mostMb * 2 ** 20;
    target.setCustomValidity(over ? `The files are over the limit of ${form.dataset.mostMb} MB.` : "");
    target.reportValidity();
  });
  form.addEventListener("submit", (event) => {
    if (form.dataset.going) return event.preventDefault();
    const onlySaves = event.submitter?.hasAttribute("formaction") && !event.submitter.name;
    if (onlySaves && hasFiles()) return event.preventDefault(), send(); // a new page would forget the files
    form.dataset.going = "yes";
    setTimeout(() => delete form.dataset.going, 3000);
    clearTimeout(timer);
    sent = edits;
  });
  const isUnkept = () => !form.dataset.going && (sent < edits || hasFiles());
  if (form.dataset.keeps) addEventListener("beforeunload", (event) => isUnkept() && event.preventDefault());
}

async function waitForMarks(pause) {
  try {
    const reply = await fetch(location.href, { headers: asJson });
    if ((await reply.json()).marked) return location.reload();
  } catch {} // the site is restarting
  setTimeout(waitForMarks, pause, Math.min(pause * 1.3, 5000));
}

function addKeys(form) {
  for (const button of form.querySelectorAll(".reuse")) {
    button.addEventListener("click", () => {
      form.elements.comment.value = button.dataset.comment;
      form.elements.points.value = button.dataset.points;
      form.elements.points.focus();
    });
  }
  document.addEventListener("keydown", (event) => {
    const key = event.altKey && !event.ctrlKey && /^(?:Key|Digit)(\w)$/.exec(event.code);
    const target = key && form.querySelector(`[data-key="${key[1]}"]`);
    if (target) target.click();
    else if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) form.requestSubmit();
    else return;
    event.preventDefault();
  });
  const work = document.querySelector(".work"), line = work.querySelector(".hll");
  if (line) work.scrollTop = line.offsetTop - 120;
}

document.querySelectorAll("form[data-reads]").forEach(keepReading);
document.querySelectorAll("form#mark").forEach(addKeys);
for (const form of document.querySelectorAll("form[data-asks]")) {
  form.addEventListener("submit", (event) => confirm(form.dataset.asks) || event.preventDefault());
}
for (const field of document.querySelectorAll("[data-zone]")) {
  if (!field.form.elements.due.value) field.value ||= Intl.DateTimeFormat().resolvedOptions().timeZone;
}
if (document.querySelector("meta[name=waits]")) waitForMarks(150);
