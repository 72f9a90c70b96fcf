const part = (page, id) => page.getElementById(id);
const isFinished = () => "finished" in part(document, "status").dataset;

// A question or a problem is in the reply to one step, and must not come back with a later turn.
const address = new URL(location.href);
address.searchParams.delete("step");

// A request that stalls is given up. The next gets longer, in case the line is only slow.
const PATIENCE = { first: 4000, most: 30000 };
let patience = PATIENCE.first;

async function refresh() {
  const stall = new AbortController();
  const timer = setTimeout(() => stall.abort(), patience);
  try {
    const options = { headers: { Accept: "text/html" }, cache: "no-store", signal: stall.signal };
    const reply = await fetch(address, options);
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
    patience = Math.max(PATIENCE.first, patience * 0.9);
  } catch {
    part(document, "offline").hidden = false;
    if (stall.signal.aborted) patience = Math.min(PATIENCE.most, patience * 2);
  }
  clearTimeout(timer);
  if (!isFinished()) setTimeout(refresh, 2000);
}

if (!isFinished()) setTimeout(refresh, 2000);
