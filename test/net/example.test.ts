/** examples/network on a service, with real curl as its client. */
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { example, useService } from '../support/api.js';
import { BUILD_TIMEOUT_MS, cc } from '../support/executive.js';
import { has } from '../support/needs.js';
import { dissect, protocolsIn } from './tshark.js';

const api = useService({ workers: 1 });
const hasTools = has('sparc64-linux-gnu-gcc', 'curl', 'tshark');
const server = async () => api.upload(await cc('-O2', '-Wall', '-Werror', 'examples/network/web-server.c'));

async function curl(url: string) {
  const options = ['-q', '-sS', '--noproxy', '*', '--max-time', '50', '--write-out', '%{http_code}'];
  return (await promisify(execFile)('curl', [...options, url])).stdout;
}

describe.runIf(hasTools)('the web server', { timeout: BUILD_TIMEOUT_MS }, () => {
  it('gets its address by DHCP, and serves curl through a forward', async () => {
    const image = await server();
    const { id, boards } = await api.post('/v1/clusters', { boards: [{ name: 'web', image }] });
    const at = `/v1/clusters/${id}`;
    const { hostPort } = await api.post(`${at}/forwards`, { board: 'web', port: 80 });
    const url = `http://127.0.0.1:${hostPort}`;
    expect(await curl(url)).toMatch(/^Hello from web\. You are visitor 1, \d+ s after boot\.\n200$/);
    expect(await curl(`${url}/nothing`)).toBe('Only GET / is served here.\n404');
    await api.post(`${at}/pause`);

    expect(await api.console(boards[0])).toContain('dhcpc: eth0: inet 10.0.0.11 ');
    const { items } = await api.get(`${at}/syslog`);
    expect(items.map(({ message }) => message)).toEqual(['web: GET /', 'web: GET /nothing']);
    const frames = dissect(await api.get(`${at}/pcap`), ['dhcp.option.dhcp', 'http.response.code']);
    const all = (field: string) => frames.map((frame) => frame[field]).filter(Boolean);
    // RFC 2132: discover, offer, request, ACK.
    expect(all('dhcp.option.dhcp')).toEqual(['1', '2', '3', '5']);
    expect(all('http.response.code')).toEqual(['200', '404']);
    expect(protocolsIn(frames)).toContain('syslog');
    expect(frames.filter(({ faulty }) => faulty)).toEqual([]);

    const network = await api.get(`/v1/boards/${boards[0]}/network`);
    expect(network.interfaces[0]).toMatchObject({ name: 'eth0', addresses: [{ address: '10.0.0.11' }] });
    expect(network.sockets).toContainEqual(expect.objectContaining({ local: '0.0.0.0:80', state: 'listen' }));
    expect(network.tcp.connectionsAccepted).toBe(2);
    expect((await api.get(`${at}/gateway`)).tcp.connectionsEstablished).toBe(2);
    await api.ok('DELETE', at);
  });

  it('is not behind another port, whose forward says so', async () => {
    const forwards = [80, 81].map((port) => ({ board: 0, port }));
    const cluster = await api.post('/v1/clusters', { boards: [{ image: await server() }], forwards });
    const at = `/v1/clusters/${cluster.id}`;
    await expect(curl(`http://127.0.0.1:${cluster.forwards[1].hostPort}`)).rejects.toThrow(/reset/i);
    const { items } = await api.get(`${at}/forwards`);
    expect(items.map(({ lastError }) => lastError)).toEqual([
      null,
      'Nothing listens on port 81 of 10.0.0.11.',
    ]);
    await api.ok('DELETE', at);
  });
});

describe("a board's network statistics", () => {
  const boardOf = async (name: string) => (await api.settled({ image: await api.upload(example(name)) })).id;

  it('are empty for a program that has not started its network', async () => {
    const statistics = await api.get(`/v1/boards/${await boardOf('tasks')}/network`);
    expect(statistics).toMatchObject({ interfaces: [], sockets: [], ip: { received: 0 } });
  });

  it('are refused without the built-in executive', async () => {
    const refusal = await api.refusal('GET', `/v1/boards/${await boardOf('hello')}/network`);
    expect(refusal).toMatch(/^422 Only the built-in executive/);
  });
});
