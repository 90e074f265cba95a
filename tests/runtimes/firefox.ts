import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { servePage } from "./pages.ts";
import { onPath, scratch } from "./processes.ts";

/** These keep Firefox from contacting anything but the page. */
const PREFERENCES = {
  "app.normandy.enabled": false,
  "app.update.enabled": false,
  "browser.newtabpage.enabled": false,
  "browser.region.network.url": "",
  "browser.safebrowsing.downloads.enabled": false,
  "browser.safebrowsing.malware.enabled": false,
  "browser.safebrowsing.phishing.enabled": false,
  "browser.startup.homepage_override.mstone": "ignore",
  "datareporting.healthreport.uploadEnabled": false,
  "datareporting.policy.dataSubmissionEnabled": false,
  "dom.push.connection.enabled": false,
  "extensions.getAddons.cache.enabled": false,
  "extensions.update.enabled": false,
  "media.gmp-manager.updateEnabled": false,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  // No name resolves, so a service that is not listed here gets nowhere either.
  "network.dns.disabled": true,
  "network.proxy.type": 0,
  "network.trr.mode": 5,
};

/**
 * Calls the default export of the bundled module `main` in a headless Firefox,
 * and gives its result. See `servePage` for `scripts`, and for what fails.
 */
export async function runInFirefox(
  main: string,
  scripts?: Record<string, string>,
): Promise<unknown> {
  using page = await servePage(main, scripts);
  using profile = scratch();
  writeFileSync(
    join(profile.path, "user.js"),
    Object.entries(PREFERENCES)
      .map(([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});`)
      .join("\n"),
  );
  const firefox = spawn(
    onPath("firefox-esr"),
    ["--headless", "--no-remote", "--profile", profile.path, page.url],
    {
      env: { ...process.env, HOME: profile.path },
      // Its own processes inherit the pipe, so "close" waits for them too.
      stdio: ["ignore", "pipe", "ignore"],
      timeout: 120_000,
      killSignal: "SIGKILL",
    },
  );
  firefox.stdout.resume();
  const closed = once(firefox, "close");
  try {
    return await Promise.race([
      page.result,
      closed.then(() => Promise.reject(new Error("Firefox gave no result"))),
    ]);
  } finally {
    firefox.kill("SIGKILL");
    await closed;
  }
}
