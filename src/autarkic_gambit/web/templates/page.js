const part = (page, id) => page.getElementById(id);
const isFinished = () => "finished" in part(document, "status").dataset;

async function refresh() {
  try {
    const reply = await fetch(location.href, { headers: { Accept: "text/html" } });
    if (!reply.ok) throw new Error(reply.statusText);
    const fresh = new DOMParser().parseFromString(await reply.text(), "text/html");
    for (const old of document.querySelectorAll("[data-live]")) {
      const now = part(fresh, old.id);
      const hasKey = "key" in old.dataset;
      if (hasKey ? old.dataset.key !== now.dataset.key : old.innerHTML !== now.innerHTML) {
        old.replaceChildren(...now.childNodes);
        Object.assign(old.dataset, now.dataset);
      }
    }
    document.title = fresh.title;
    part(document, "offline").hidden = true;
  } catch {
    part(document, "offline").hidden = false;
  }
  if (!isFinished()) setTimeout(refresh, 2000);
}

if (!isFinished()) setTimeout(refresh, 2000);
