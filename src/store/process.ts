import { execFileSync } from 'node:child_process';
import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { codeOf } from './files';

/** Names a process for good: its number alone is soon given to another. */
export interface ProcessName {
  host: string;
  /** Within which `pid` has its meaning. Containers may share a host name, and not their processes. */
  machine: string;
  pid: number;
  /** Absent where the system does not tell. */
  started?: string;
}

const ENDED = 'ended';

export function thisProcess(): ProcessName {
  return { host: hostname(), machine: thisMachine(), pid: process.pid, started: startOf(process.pid) };
}

export function thisMachine(): string {
  try {
    return `${readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim()} ${readlinkSync('/proc/self/ns/pid')}`;
  } catch {
    return hostname();
  }
}

/** For a process on this machine. */
export function isAlive({ pid, started }: ProcessName): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (codeOf(error) !== 'EPERM') return false;
  }
  const present = startOf(pid);
  return present !== ENDED && (present === undefined || started === undefined || present === started);
}

/** A process that has died keeps its number until its parent asks after it. */
function startOf(pid: number): string | undefined {
  try {
    if (process.platform === 'linux') {
      const status = readFileSync(`/proc/${pid}/stat`, 'utf8');
      // Fields 3 and 22 of proc(5). The command's name before them may hold spaces.
      const fields = status.slice(status.lastIndexOf(')') + 2).split(' ');
      return /[ZX]/.test(fields[0]) ? ENDED : fields[19];
    }
    const env = { ...process.env, LC_ALL: 'C', TZ: 'UTC' };
    const line = execFileSync('ps', ['-o', 'stat=', '-o', 'lstart=', '-p', String(pid)], { env, stdio: 'pipe' });
    const [state, ...start] = line.toString().trim().split(/\s+/);
    return state.startsWith('Z') ? ENDED : start.join(' ');
  } catch {
    return undefined;
  }
}
