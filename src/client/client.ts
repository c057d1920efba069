import createFetchClient, { type Client as FetchClient } from 'openapi-fetch';
import type { paths } from '../contract/types.js';

/** Every route of the API, typed: `client.GET('/v1/boards/{id}', { params: { path: { id } } })`. */
export type Client = FetchClient<paths>;

export interface ClientOptions {
  /** Sent as a bearer token. */
  token?: string;
  fetch?: (request: Request) => Promise<Response>;
}

export function createClient(url: string, { token, fetch }: ClientOptions = {}): Client {
  const headers = token === undefined ? {} : { authorization: `Bearer ${token}` };
  return createFetchClient<paths>({ baseUrl: url, headers, fetch });
}

/** An interface would lack the index signature that the options of a request need. */
type RawBody = {
  body: string;
  bodySerializer: () => Uint8Array;
  headers: Record<string, string>;
};

/** Request options that send bytes as they are: `client.POST('/v1/images', rawBody(bytes))`. */
export function rawBody(bytes: Uint8Array): RawBody {
  // OpenAPI types a binary body as a string, so the serializer supplies the real one.
  return { body: '', bodySerializer: () => bytes, headers: { 'content-type': 'application/octet-stream' } };
}
