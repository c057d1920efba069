/** Keeps web pages from using a visitor's browser to reach the service. */
import type { IncomingHttpHeaders } from 'node:http';
import { forbidden } from '../lab/errors.js';
import { quote } from './validation.js';

const LOOPBACK = /^(localhost\.?|.+\.localhost|(::ffff:)?127(\.\d{1,3}){3}|::1|\[::1\])$/i;

export function isLoopback(hostname: string): boolean {
  return LOOPBACK.test(hostname);
}

/** On loopback, a foreign Host means that someone's DNS name has been pointed here. */
export function requireOwnOrigin({ host, origin }: IncomingHttpHeaders, onLoopback: boolean): void {
  const own = URL.parse(`http://${host ?? 'localhost'}`);
  if (!own || (onLoopback && !isLoopback(own.hostname))) {
    throw forbidden(
      `The Host ${quote(host ?? '')} is foreign to a service on loopback. Use localhost, or serve with --host.`,
    );
  }
  if (origin === undefined) return;
  const page = URL.parse(origin);
  const alias = page && onLoopback && isLoopback(page.hostname) && page.port === own.port;
  if (page?.host === own.host || alias) return;
  throw forbidden(`The Origin ${quote(origin)} is foreign. Other sites' pages may not call this service.`);
}
