/** A typed client for a flatsat service. */
export type * from '../contract/types.js';
export { type Client, type ClientOptions, createClient, rawBody } from './client.js';
export { ApiError, unwrap } from './errors.js';
export { boardEvents, clusterEvents, type EventOptions, runEvents, suiteEvents } from './events.js';
