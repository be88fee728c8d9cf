// The browser's half of `visitor.py`: it keeps the token, and knows which tab this is.

const YEAR = 365 * 24 * 3600; // the server decides when the work goes

/**
 * @param {{
 *   data: {cookie: string, token: string, lasting: boolean, desk: string},
 *   setTriggerValue: (name: string, value: object) => void,
 * }} component
 */
export default function greet({ data, setTriggerValue }) {
  // A page that has had a desk meets a new server as if it had been reloaded.
  const page = document.documentElement.dataset;
  const [entry] = performance.getEntriesByType("navigation");
  const reloaded = Boolean(page.eeglensDesk) || entry?.toJSON().type === "reload";
  let cookies = false;
  let desk = "";
  try {
    const pair = `${data.cookie}=${data.token}`;
    const age = data.lasting ? `; Max-Age=${YEAR}` : "";
    const secure = location.protocol === "https:" ? "; Secure" : "";
    document.cookie = `${pair}; Path=/; SameSite=Strict${age}${secure}`;
    cookies = document.cookie.includes(pair);
    desk = sessionStorage.getItem("eeglens.desk") ?? "";
    if (data.desk) sessionStorage.setItem("eeglens.desk", (page.eeglensDesk = data.desk));
  } catch {
    // Storage is forbidden here.
  }
  if (!data.desk || !cookies) setTriggerValue("answer", { cookies, desk, reloaded });
}
