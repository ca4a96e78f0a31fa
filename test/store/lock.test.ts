import { mkdirSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { withLock } from '../../src/store/lock';
import { thisProcess } from '../../src/store/process';
import { expectRefusal, workspace } from './support';

const { fresh } = workspace();
const ELSEWHERE = { format: 1, host: 'node7', machine: 'another', pid: process.pid };

function lockedBy(holder?: object, secondsAgo = 0): { dir: string; path: string } {
  const dir = fresh();
  const path = join(dir, 'writer.lock');
  mkdirSync(dir);
  if (holder) {
    writeFileSync(path, JSON.stringify(holder));
    utimesSync(path, Date.now() / 1000 - secondsAgo, Date.now() / 1000 - secondsAgo);
  }
  return { dir, path };
}

const enter = (dir: string, signal?: AbortSignal): Promise<string> => withLock(dir, signal, async () => 'inside');

test('a live holder keeps others out, and beats', async () => {
  const { dir, path } = lockedBy();
  await withLock(dir, undefined, async () => {
    const text = readFileSync(path, 'utf8');
    utimesSync(path, 0, 0);
    await expectRefusal(enter(dir), `in use by process ${process.pid}`);
    await vi.waitFor(() => expect(statSync(path).mtimeMs).toBeGreaterThan(0), { timeout: 60_000 });
    expect(readFileSync(path, 'utf8')).toBe(text);
  });
  expect(readdirSync(dir)).toEqual([]);
});

test("a process that has a dead holder's number is not taken for it", async () => {
  const { dir } = lockedBy({ format: 1, ...thisProcess(), started: 'earlier' });
  expect(await enter(dir)).toBe('inside');
});

test('on another host, a holder is alive while it beats, and dead once it has long stopped', async () => {
  const { dir, path } = lockedBy(ELSEWHERE, 5);
  const waiting = enter(dir);
  utimesSync(path, new Date(), new Date());
  await expectRefusal(waiting, 'on node7');
  const controller = new AbortController();
  const abandoned = enter(dir, controller.signal);
  controller.abort();
  await expect(abandoned).rejects.toThrow('aborted');
  expect(await enter(lockedBy(ELSEWHERE, 60).dir)).toBe('inside');
  expect(await enter(lockedBy(['garbled'], 60).dir)).toBe('inside');
  await expectRefusal(enter(lockedBy({ format: 3 }, 60).dir), 'is in format 3');
});

test('of several that find one dead lock, one gets in', async () => {
  const { dir } = lockedBy(ELSEWHERE, 60);
  let settled = 0;
  const contend = () =>
    withLock(dir, undefined, async () => {
      for (settled++; settled < 6;) await sleep(1);
    }).catch((error) => (settled++, Promise.reject(error)));
  const outcomes = await Promise.allSettled(Array.from({ length: 6 }, contend));
  expect(outcomes.filter(({ status }) => status === 'fulfilled')).toHaveLength(1);
  expect(readdirSync(dir)).toEqual([]);
});

test("a holder that was taken for dead finds out, and leaves its successor's lock alone", async () => {
  const { dir, path } = lockedBy();
  const work = withLock(dir, undefined, async (lock) => {
    writeFileSync(path, JSON.stringify(ELSEWHERE));
    lock.confirm();
  });
  await expect(work).rejects.toThrow('taken over');
  expect(readdirSync(dir)).toEqual(['writer.lock']);
});
