/** Shows the answer whose id follows the `#` in the page's address. */
const [question, model, key, ask, stop, answer, status] = [
  "question",
  "model",
  "key",
  "ask",
  "stop",
  "answer",
  "status",
]
  .map((id) => document.getElementById(id));

let source;

const idInAddress = () => location.hash.slice(1);
const pathOf = (id) => `/answers/${encodeURIComponent(id)}`;

function show(message, isRunning = false) {
  status.textContent = message;
  ask.disabled = isRunning;
  stop.disabled = !isRunning;
}

function watch() {
  source?.close();
  const id = idInAddress();
  // What this tab has seen. After a reload, it asks only for the rest.
  const saved = JSON.parse(sessionStorage.getItem("seen"));
  const seen = saved?.id === id ? saved : { id, text: "", lastEventId: "" };
  const save = () => sessionStorage.setItem("seen", JSON.stringify(seen));
  const end = (message) => {
    source.close();
    seen.ending = message;
    save();
    show(message);
  };
  answer.textContent = seen.text;
  if (!id || seen.ending) return show(seen.ending ?? "");

  show("Connecting…", true);
  source = new EventSource(`${pathOf(id)}?last-event-id=${seen.lastEventId}`);
  source.addEventListener("open", () => show("Answering…", true));
  source.addEventListener("message", ({ data, lastEventId }) => {
    if (data === "[DONE]") return end("Done.");
    const token = JSON.parse(data).choices?.[0]?.delta?.content ?? "";
    answer.append(token); // as text, whatever markup it holds
    seen.text += token;
    seen.lastEventId = lastEventId;
    save();
  });
  source.addEventListener("stopped", () => end("Stopped."));
  // The proxy's event has data. The browser's own, about the connection, has none.
  source.addEventListener("error", ({ data }) => {
    if (data) end(`Failed: ${JSON.parse(data).error?.message ?? data}`);
    else if (source.readyState === source.CLOSED) show("This answer is gone.");
    else show("Reconnecting…", true);
  });
}

async function start() {
  const headers = { "content-type": "application/json" };
  if (key.value) headers.authorization = `Bearer ${key.value.trim()}`;
  const body = JSON.stringify({
    model: model.value.trim() || undefined,
    stream: true,
    messages: [{ role: "user", content: question.value }],
  });
  const response = await fetch("/answers", { method: "POST", headers, body });
  if (!response.ok) throw new Error(await response.text());
  location.hash = (await response.json()).id;
}

document.querySelector("form").addEventListener("submit", (event) => {
  event.preventDefault();
  ask.disabled = true;
  start().catch((error) => show(`Failed: ${error.message}`));
});

// Every tab, this one too, hears of the stop from the answer's last event.
stop.addEventListener("click", () => {
  fetch(pathOf(idInAddress()), { method: "DELETE" })
    .catch((error) => show(`Could not stop: ${error.message}`, true));
});

addEventListener("hashchange", watch);
watch();
