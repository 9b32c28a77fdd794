// Every change of a run's keys is one of these scripts. A client sends a script again when its
// reply is lost, so each has the same effect twice as once: batches are numbered to that end.
//
// A run's `jobs` hash has its unfinished jobs. Each is "queued", or the name of the execution that
// has it, with a "!" before it once it is aborted. A job that is not there is never called.

import { HOLD_LOCK } from "./lua.js";

const SHARED = `
local meta, jobs, log = KEYS[1], KEYS[2], KEYS[3]
local sender, batch, inboxes, operations = ARGV[1], tonumber(ARGV[2]), ARGV[3], cjson.decode(ARGV[4])
local owner, last, expiry = unpack(redis.call("HMGET", meta, "owner", sender, "expiry"))
last = tonumber(last) or 0
local states, changed, entries, outgoing = {}, {}, {}, {}

local function load(ids)
  if #ids == 0 then return end
  for at, state in ipairs(redis.call("HMGET", jobs, unpack(ids))) do states[ids[at]] = state end
end

local function set(job, state) states[job], changed[job] = state, true end

local function append(entry) entries[#entries + 1] = entry end

local function drop(job)
  set(job, false)
  append('{"type":"dropped","job":"' .. job .. '"}')
end

local function sendCommand(execution, command)
  local inbox = inboxes .. string.match(execution, "^[^/]+")
  outgoing[inbox] = outgoing[inbox] or {}
  table.insert(outgoing[inbox], '{"to":"' .. execution .. '","order":' .. command .. "}")
end

local function listOf(lines) return "[" .. table.concat(lines, ",") .. "]" end

local function commit()
  redis.call("HSET", meta, sender, ARGV[2])
  local kept, gone = {}, {}
  for job in pairs(changed) do
    if states[job] then kept[#kept + 1], kept[#kept + 2] = job, states[job]
    else gone[#gone + 1] = job end
  end
  if #kept > 0 then redis.call("HSET", jobs, unpack(kept)) end
  if #gone > 0 then redis.call("HDEL", jobs, unpack(gone)) end
  if #entries > 0 then redis.call("XADD", log, "NOMKSTREAM", "*", "lines", listOf(entries)) end
  for inbox, lines in pairs(outgoing) do
    redis.call("XADD", inbox, "*", "lines", listOf(lines))
    redis.call("PEXPIRE", inbox, expiry)
  end
end
`;

/** Returns "ok", or why the coordinator has the run no more. */
const COORDINATOR_BATCH = `${SHARED}
if not owner then return "missing" end
if owner ~= sender then return "taken" end
if redis.call("EXISTS", log) == 0 then return "missing" end
if last >= batch then return "ok" end
if last < batch - 1 then return "missing" end
if ARGV[5] ~= "" then redis.call("XTRIM", log, "MINID", ARGV[5]) end
for _, operation in ipairs(operations) do
  local verb, subject, entry, command = unpack(operation)
  if verb == "tell" then
    sendCommand(subject, command)
  elseif verb == "log" then
    append(entry)
  elseif verb == "add" then
    set(subject, "queued")
    if entry ~= "" then append(entry) end
  else
    if not changed[subject] then load({ subject }) end
    local state = states[subject]
    if verb == "abort" or state == "queued" then append(entry) end
    if state == "queued" then
      drop(subject)
    elseif verb == "abort" and state and string.sub(state, 1, 1) ~= "!" then
      set(subject, "!" .. state)
      sendCommand(state, command)
    end
  end
end
commit()
for _, key in ipairs(KEYS) do redis.call("PEXPIRE", key, expiry) end
return "ok"
`;

/**
 * Returns the run's owner, the state of each operation's job, and the run's input if that is asked
 * for. The state is "-" after a claim of a job that BullMQ has taken from the worker.
 *
 * A checkpoint is also kept with the job, for the worker that calls its body next.
 * The events, reads of the input and outcome of an execution that has been replaced are logged as `late`.
 */
const WORKER_BATCH = `${SHARED}${HOLD_LOCK}
if not owner then return false end
local queue, ids, finalStates = ARGV[6], {}, {}
for at, operation in ipairs(operations) do ids[at] = operation[2] end
load(ids)

local function replace(state)
  if state ~= "queued" then sendCommand(state, '{"type":"replaced"}') end
end

local function claim(job, state, execution, entry, lockDuration)
  if string.sub(state, 1, 1) == "!" then return drop(job) end
  local isLocked = not lockDuration and redis.call("GET", queue .. job .. ":lock") == sender
  if isLocked or holdLock(queue, job, sender, lockDuration or ARGV[7]) then
    if state ~= execution then replace(state) end
    set(job, execution)
    return append(entry)
  end
  if state == execution then
    set(job, "queued")
    append('{"type":"returned","job":"' .. job .. '"}')
  end
  return "-"
end

local function apply(verb, job, execution, entry, detail)
  local state = states[job]
  if not state or verb == "check" then return end
  if verb == "claim" then return claim(job, state, execution, entry, detail) end
  if state == execution or state == "!" .. execution then
    append(entry)
    if verb == "checkpoint" and redis.call("EXISTS", queue .. job) == 1 then
      redis.call("HSET", queue .. job, "checkpoint", entry)
    elseif verb == "end" then set(job, false)
    elseif verb == "return" and state == execution then set(job, "queued") end
  elseif (verb == "publish" or verb == "end") and string.sub(state, 1, 1) ~= "!" then
    append('{"late":"' .. execution .. '",' .. string.sub(entry, 2))
    if verb == "end" then
      replace(state)
      set(job, false)
    end
  end
end

for at, operation in ipairs(operations) do
  finalStates[at] = last < batch and apply(unpack(operation)) or states[ids[at]] or ""
end
if #operations > 0 and last < batch then commit() end
return { owner, table.concat(finalStates, " "), ARGV[5] == "input" and redis.call("HGET", meta, "input") }
`;

const DELETE_KEYS = `
local function deleteKeys(meta)
  local unfinished = redis.call("HKEYS", meta .. ":jobs")
  redis.call("DEL", meta, meta .. ":jobs", meta .. ":log")
  return unfinished
end
`;

/**
 * Takes over the run that has the name, if that is of the same plan and input, and else replaces it.
 * Returns the id of the run, and the unfinished jobs of one that it replaces.
 */
const OPEN_RUN = `${DELETE_KEYS}
local name, runs, owner, plan, input, expiry = KEYS[1], unpack(ARGV)
local id, obsolete = owner, {}
local earlier = name and redis.call("GET", name)
if earlier then
  local stored = redis.call("HMGET", runs .. earlier, "plan", "input")
  if stored[1] == plan and stored[2] == input then id = earlier else obsolete = deleteKeys(runs .. earlier) end
end
local meta = runs .. id
redis.call("HSET", meta, "owner", owner, "plan", plan, "input", input, "expiry", expiry)
redis.call("PEXPIRE", meta, expiry)
redis.call("XADD", meta .. ":log", "*", "lines", "[]")
for _, part in ipairs({ ":jobs", ":log" }) do redis.call("PEXPIRE", meta .. part, expiry) end
if name then redis.call("SET", name, id, "PX", expiry) end
return { id, obsolete }
`;

/** Takes its name from a run, so that no other takes it over. */
const RELEASE_NAME = `
if redis.call("HGET", KEYS[1], "owner") == ARGV[1] then redis.call("DEL", KEYS[4]) end
`;

/** Returns the jobs that were unfinished. */
const DELETE_RUN = `${DELETE_KEYS}
if redis.call("HGET", KEYS[1], "owner") ~= ARGV[1] then return {} end
return deleteKeys(KEYS[1])
`;

const WAKE_READER = `
redis.call("XADD", KEYS[1], "MAXLEN", 1, "*", "lines", "[]")
redis.call("PEXPIRE", KEYS[1], 60000)
`;

export const RUN_SCRIPTS = {
  COORDINATOR_BATCH,
  WORKER_BATCH,
  OPEN_RUN,
  RELEASE_NAME,
  DELETE_RUN,
  WAKE_READER,
};

/** What each script returns. */
export interface RunScriptReplies {
  COORDINATOR_BATCH: "ok" | "missing" | "taken";
  WORKER_BATCH: [owner: string, states: string, input: string | null] | null;
  OPEN_RUN: [id: string, obsolete: string[]];
  RELEASE_NAME: null;
  DELETE_RUN: string[];
  WAKE_READER: null;
}
