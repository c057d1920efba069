/** Where the service listens, and with what certificate. */
import { lookup } from 'node:dns/promises';
import { readFileSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { createSecureContext } from 'node:tls';
import type { FastifyInstance } from 'fastify';
import { messageOf } from '../lab/errors.js';
import { isLoopback } from './origin.js';

export interface TlsFiles {
  tlsCert?: string;
  tlsKey?: string;
}

export interface Credentials {
  cert: Buffer;
  key: Buffer;
}

export async function requireLoopback(host: string): Promise<void> {
  const addresses = await lookup(host, { all: true }).catch((error) => {
    throw cannotListen(host, error);
  });
  if (addresses.every(({ address }) => isLoopback(address))) return;
  throw new Error(
    `Anyone who can reach ${host} could use this service, because it has no token. ` +
      'Set FLATSAT_TOKEN to a long random secret, or add --allow-anonymous.',
  );
}

export function readCredentials({ tlsCert, tlsKey }: TlsFiles): Credentials | undefined {
  if (tlsCert === undefined && tlsKey === undefined) return undefined;
  if (tlsCert === undefined || tlsKey === undefined)
    throw new Error('Give both --tls-cert and --tls-key, or neither.');
  try {
    const credentials = { cert: readFileSync(tlsCert), key: readFileSync(tlsKey) };
    if (credentials.cert.length === 0 || credentials.key.length === 0) throw new Error('a file is empty');
    createSecureContext(credentials);
    return credentials;
  } catch (error) {
    throw new Error(
      `${tlsCert} and ${tlsKey} cannot be used for TLS (${messageOf(error)}). ` +
        'Give a PEM certificate chain and its PEM key, without a passphrase.',
      { cause: error },
    );
  }
}

export async function listen(app: FastifyInstance, host: string, port: number): Promise<void> {
  try {
    await app.listen({ host, port });
  } catch (error) {
    if ((error as { code?: string }).code !== 'EADDRINUSE') throw cannotListen(`${host} port ${port}`, error);
    throw new Error(`Port ${port} on ${host} is in use. Choose another port.`, { cause: error });
  }
}

export function urlOf(app: FastifyInstance, scheme: 'http' | 'https'): string {
  const { address, family, port } = app.server.address() as AddressInfo;
  if (address === '0.0.0.0' || address === '::') return `${scheme}://localhost:${port}`;
  return `${scheme}://${family === 'IPv6' ? `[${address}]` : address}:${port}`;
}

function cannotListen(place: string, cause: unknown): Error {
  return new Error(`The service cannot listen on ${place} (${messageOf(cause)}). Check the host and port.`, {
    cause,
  });
}
