// The scripts about a queue as a whole: its workers, and what BullMQ has no method for. They rely on
// the layout of BullMQ's keys, which versions 5 and 6 share. ARGV[1] is what those keys begin with.

import { HOLD_LOCK, NOW } from "./lua.js";

const QUEUE = `
local queue = ARGV[1]

local function wakeWorker() redis.call("ZADD", queue .. "marker", 0, "0") end

local function promote(job)
  if redis.call("ZREM", queue .. "delayed", job) == 0 then return 0 end
  local priority = tonumber(redis.call("HGET", queue .. job, "priority")) or 0
  redis.call("ZADD", queue .. "prioritized", priority * 0x100000000, job)
  return 1
end
`;

const WORKERS = `${NOW}
local workers = redis.call("ZRANGEBYSCORE", KEYS[1], now, "+inf")
`;

/**
 * Renews a worker's locks and its place in the list of workers, and trims its inbox. Returns the
 * queue's global concurrency and rate limit, where it has them.
 */
const HEARTBEAT = `${QUEUE}${NOW}${HOLD_LOCK}
local worker, ms, isServing = ARGV[2], ARGV[3], ARGV[4] == "1"
for at = 6, #ARGV do holdLock(queue, ARGV[at], worker, ms) end
local limits = redis.call("HMGET", queue .. "meta", "concurrency", "max")
redis.call("XTRIM", KEYS[2], "MINID", ARGV[5])
redis.call("ZREMRANGEBYSCORE", KEYS[1], 0, now)
if isServing then redis.call("ZADD", KEYS[1], now + ms, worker) else redis.call("ZREM", KEYS[1], worker) end
if redis.call("PTTL", KEYS[1]) < tonumber(ms) then redis.call("PEXPIRE", KEYS[1], ms) end
return limits
`;

/** Returns the workers, and which of BullMQ's controls holds the queue's jobs back, if one does. */
const QUEUE_STATUS = `${QUEUE}${WORKERS}
local paused, concurrency, max = unpack(redis.call("HMGET", queue .. "meta", "paused", "concurrency", "max"))
if paused then return { workers, "paused" } end
if max and tonumber(redis.call("GET", queue .. "limiter") or 0) >= tonumber(max) then
  return { workers, "rate" }
end
if concurrency and redis.call("LLEN", queue .. "active") >= tonumber(concurrency) then
  return { workers, "concurrency" }
end
return { workers }
`;

/**
 * Looks for a run's unfinished jobs in BullMQ, and returns those that no worker will get to as things
 * stand. One that the run's own keys lack is logged as "lost", behind its outcome if it has one.
 */
const FIND_JOBS = `${QUEUE}${WORKERS}
local jobs, log = KEYS[2], KEYS[3]
local isAlive, findings, lost = {}, {}, {}
for _, worker in ipairs(workers) do isAlive[worker] = true end

local function isIn(set, job) return redis.call("ZSCORE", queue .. set, job) end

local function isOfferOpen(job)
  local isOpen = false
  for _, worker in ipairs(workers) do
    local answer = redis.call("HGET", queue .. job, "offer:" .. worker)
    if not answer then return false end
    isOpen = isOpen or answer == "open"
  end
  return isOpen
end

local function find(job, state)
  local key = queue .. job
  local exists = redis.call("HEXISTS", key, "data") == 1
  if exists and (isIn("prioritized", job) or redis.call("EXISTS", key .. ":lock") == 1) then return end
  if exists and isIn("failed", job) then return "failed", redis.call("HGET", key, "failedReason") end
  if isAlive[string.match(state, "^!?([^/]+)/") or ""] then return end
  if not exists then return "removed" end
  if isIn("completed", job) then return "completed" end
  if isIn("delayed", job) then
    if redis.call("HEXISTS", key, "offered") == 0 then return "delayed" end
    if isOfferOpen(job) then return "offered" end
    promote(job)
    return wakeWorker()
  end
  for _, list in ipairs({ "active", "wait", "paused" }) do
    if redis.call("LPOS", queue .. list, job) then return end
  end
  return "removed"
end

for at = 2, #ARGV do
  local job = ARGV[at]
  local state = redis.call("HGET", jobs, job)
  if state then
    local place, reason = find(job, state)
    if place then findings[#findings + 1] = { job, place, reason or "" } end
  else
    lost[#lost + 1] = '{"type":"lost","job":"' .. job .. '"}'
  end
end
if #lost > 0 then redis.call("XADD", log, "NOMKSTREAM", "*", "lines", "[" .. table.concat(lost, ",") .. "]") end
return findings
`;

/**
 * Offers a job that a worker cannot serve to the workers that have not declined it, through their
 * inboxes. Meanwhile the job is delayed, so that it is not in the way of others. Returns 0, and
 * leaves the job with its worker, if all have declined.
 */
const OFFER_JOB = `${QUEUE}${WORKERS}${HOLD_LOCK}
local job, worker, inboxes, delay = ARGV[2], ARGV[3], ARGV[4], ARGV[5]
local key = queue .. job
if not holdLock(queue, job, worker, delay) then return 1 end
redis.call("HSET", key, "offer:" .. worker, "declined")
local isOffered = false
for _, other in ipairs(workers) do
  if redis.call("HGET", key, "offer:" .. other) ~= "declined" then
    isOffered = true
    redis.call("HSET", key, "offered", 1, "offer:" .. other, "open")
    redis.call("XADD", inboxes .. other, "*", "lines", cjson.encode({ { offer = job } }))
    if redis.call("PTTL", inboxes .. other) < tonumber(delay) then redis.call("PEXPIRE", inboxes .. other, delay) end
  end
end
if not isOffered then return 0 end
redis.call("DEL", key .. ":lock")
redis.call("LREM", queue .. "active", 1, job)
redis.call("ZADD", queue .. "delayed", (now + delay) * 0x1000, job)
return 1
`;

/** Puts an offered job first among those of its priority. Returns 0 if another worker was faster. */
const ACCEPT_OFFER = `${QUEUE}
return promote(ARGV[2])
`;

/** BullMQ wakes no idle worker for a job that is handed back, nor when one leaves `active`. */
const WAKE_WORKER = `${QUEUE}
wakeWorker()
`;

/** Keeps a job from counting against the global concurrency. Its worker keeps the lock. */
const LEAVE_ACTIVE = `${QUEUE}
if redis.call("GET", queue .. ARGV[2] .. ":lock") ~= ARGV[3] then return end
redis.call("LREM", queue .. "active", 1, ARGV[2])
wakeWorker()
`;

/** Has the job count again, ahead of all queued ones. Returns 1 once it is within the limit. */
const REJOIN_ACTIVE = `${QUEUE}
local job, active = ARGV[2], queue .. "active"
if redis.call("GET", queue .. job .. ":lock") ~= ARGV[3] then return 1 end
local position = redis.call("LPOS", active, job)
if not position then redis.call("LPUSH", active, job) end
local limit = tonumber(redis.call("HGET", queue .. "meta", "concurrency"))
return (not limit or redis.call("LLEN", active) - (position or 0) <= limit) and 1 or 0
`;

export const QUEUE_SCRIPTS = {
  HEARTBEAT,
  QUEUE_STATUS,
  FIND_JOBS,
  OFFER_JOB,
  ACCEPT_OFFER,
  WAKE_WORKER,
  LEAVE_ACTIVE,
  REJOIN_ACTIVE,
};

export type QueueControl = "paused" | "rate" | "concurrency";

/** Where a job is that is neither in the queue nor with a worker. */
export type JobPlace = "removed" | "failed" | "completed" | "delayed" | "offered";

/** What each script returns. */
export interface QueueScriptReplies {
  HEARTBEAT: [concurrency: string | null, rate: string | null];
  QUEUE_STATUS: [workers: string[], control?: QueueControl];
  FIND_JOBS: [job: string, place: JobPlace, failedReason: string][];
  OFFER_JOB: 0 | 1;
  ACCEPT_OFFER: 0 | 1;
  WAKE_WORKER: null;
  LEAVE_ACTIVE: null;
  REJOIN_ACTIVE: 0 | 1;
}
