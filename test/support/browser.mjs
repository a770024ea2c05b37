import { chromium } from 'playwright-core';
import { findProgram, skipUnless } from './programs.mjs';

const executablePath = process.env.CHROMIUM ?? findProgram('chromium', 'chromium-browser', 'google-chrome');

export const needsChromium = { skip: skipUnless(executablePath, 'needs Chromium, on the PATH or in $CHROMIUM') };

/** A headless browser that closes with the test. */
export async function openBrowser(t) {
  const args = ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'];
  const browser = await chromium.launch({ executablePath, args });
  t.after(() => browser.close());
  return browser;
}
