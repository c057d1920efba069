/** Refuses what is not a Redis URL, without repeating it. Returns the forms of its password, for the log to cut. */
export function checkRedisUrl(text: string): string[] {
  const url = URL.parse(text);
  try {
    if (
      url &&
      ['redis:', 'rediss:'].includes(url.protocol) &&
      url.hostname &&
      /^(\/\d*)?$/.test(url.pathname)
    )
      return [url.password, decodeURIComponent(url.password)];
  } catch {
    // Its password has a stray percent sign.
  }
  throw new Error(
    '--redis must look like redis://localhost:6379, or rediss://:PASSWORD@HOST:6379/0 with the password percent-encoded.',
  );
}
