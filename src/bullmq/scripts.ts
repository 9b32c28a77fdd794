// Every change of a run's keys is one of these scripts. A client sends a script again when its
// reply is lost, so each has the same effect twice as once: batches are numbered to that end.
//
// A run's `jobs` hash has its unfinished jobs. Each is "queued", or the name of the execution that
// has it, with a "!" before it once it is aborted. A job that is not there is never called.

const SHARED = `
local head, jobs, log = KEYS[1], KEYS[2], KEYS[3]
local sender, batch, inboxes, steps = ARGV[1], tonumber(ARGV[2]), ARGV[3], cjson.decode(ARGV[4])
local owner, last, expiry = unpack(redis.call("HMGET", head, "owner", sender, "expiry"))
last = tonumber(last) or 0
local states, changed, entries, letters = {}, {}, {}, {}

local function load(ids)
  if #ids == 0 then return end
  for at, state in ipairs(redis.call("HMGET", jobs, unpack(ids))) do states[ids[at]] = state end
end

local function set(job, state) states[job], changed[job] = state, true end

local function note(entry) entries[#entries + 1] = entry end

local function drop(job)
  set(job, false)
  note('{"type":"dropped","job":"' .. job .. '"}')
end

local function tell(execution, order)
  local inbox = inboxes .. string.match(execution, "^[^/]+")
  letters[inbox] = letters[inbox] or {}
  table.insert(letters[inbox], '{"to":"' .. execution .. '","order":' .. order .. "}")
end

local function listOf(lines) return "[" .. table.concat(lines, ",") .. "]" end

local function commit()
  redis.call("HSET", head, sender, ARGV[2])
  local kept, gone = {}, {}
  for job in pairs(changed) do
    if states[job] then kept[#kept + 1], kept[#kept + 2] = job, states[job]
    else gone[#gone + 1] = job end
  end
  if #kept > 0 then redis.call("HSET", jobs, unpack(kept)) end
  if #gone > 0 then redis.call("HDEL", jobs, unpack(gone)) end
  if #entries > 0 then redis.call("XADD", log, "NOMKSTREAM", "*", "lines", listOf(entries)) end
  for inbox, lines in pairs(letters) do
    redis.call("XADD", inbox, "*", "lines", listOf(lines))
    redis.call("PEXPIRE", inbox, expiry)
  end
end
`;

/** Returns "ok", or why the coordinator has the run no more. */
const COORDINATE = `${SHARED}
if not owner then return "missing" end
if owner ~= sender then return "taken" end
if last >= batch then return "ok" end
if last < batch - 1 then return "missing" end
if ARGV[5] ~= "" then redis.call("XTRIM", log, "MINID", ARGV[5]) end
for _, step in ipairs(steps) do
  local verb, subject, entry, order = unpack(step)
  if verb == "tell" then
    tell(subject, order)
  elseif verb == "add" then
    set(subject, "queued")
    if entry ~= "" then note(entry) end
  else
    note(entry)
    if not changed[subject] then load({ subject }) end
    local state = states[subject]
    if state == "queued" then
      drop(subject)
    elseif state and string.sub(state, 1, 1) ~= "!" then
      set(subject, "!" .. state)
      tell(state, order)
    end
  end
end
commit()
for _, key in ipairs(KEYS) do redis.call("PEXPIRE", key, expiry) end
return "ok"
`;

/** Returns the run's owner, the state of each step's job, and the run's input if that is asked for. */
const REPORT = `${SHARED}
if not owner then return false end
local ids, standings = {}, {}
for at, step in ipairs(steps) do ids[at] = step[2] end
load(ids)
for at, step in ipairs(steps) do
  local verb, job, execution, entry = unpack(step)
  local state = states[job]
  if state and last < batch then
    if verb ~= "claim" then
      if state == execution or state == "!" .. execution then
        note(entry)
        if verb == "end" then set(job, false)
        elseif verb == "return" and state == execution then set(job, "queued") end
      end
    elseif string.sub(state, 1, 1) == "!" then
      drop(job)
    else
      if state ~= "queued" then tell(state, '{"type":"replaced"}') end
      set(job, execution)
      note(entry)
    end
  end
  standings[at] = states[job] or ""
end
if #steps > 0 and last < batch then commit() end
return { owner, table.concat(standings, " "), ARGV[5] == "input" and redis.call("HGET", head, "input") }
`;

const FORGET = `
local function forget(head)
  local unfinished = redis.call("HKEYS", head .. ":jobs")
  redis.call("DEL", head, head .. ":jobs", head .. ":log")
  return unfinished
end
`;

/**
 * Takes over the run that has the name, if that is of the same plan and input, and else replaces it.
 * Returns the id of the run, and the unfinished jobs of one that it replaces.
 */
const OPEN = `${FORGET}
local name, runs, owner, plan, input, expiry = KEYS[1], unpack(ARGV)
local id, obsolete = owner, {}
local earlier = name and redis.call("GET", name)
if earlier then
  local its = redis.call("HMGET", runs .. earlier, "plan", "input")
  if its[1] == plan and its[2] == input then id = earlier else obsolete = forget(runs .. earlier) end
end
local head = runs .. id
redis.call("HSET", head, "owner", owner, "plan", plan, "input", input, "expiry", expiry)
redis.call("XADD", head .. ":log", "*", "lines", "[]")
for _, part in ipairs({ "", ":jobs", ":log" }) do redis.call("PEXPIRE", head .. part, expiry) end
if name then redis.call("SET", name, id, "PX", expiry) end
return { id, obsolete }
`;

/** Takes its name from a run, so that no other takes it over. */
const RELEASE = `
if redis.call("HGET", KEYS[1], "owner") == ARGV[1] then redis.call("DEL", KEYS[4]) end
`;

/** Returns the jobs that were unfinished. */
const END = `${FORGET}
if redis.call("HGET", KEYS[1], "owner") ~= ARGV[1] then return {} end
return forget(KEYS[1])
`;

/** Redis's own time, so that the machines' clocks need not agree. */
const NOW = `
local time = redis.call("TIME")
local now = time[1] * 1000 + math.floor(time[2] / 1000)
`;

const ATTEND = `${NOW}
redis.call("ZREMRANGEBYSCORE", KEYS[1], 0, now)
redis.call("ZADD", KEYS[1], now + ARGV[2], ARGV[1])
if redis.call("PTTL", KEYS[1]) < tonumber(ARGV[2]) then redis.call("PEXPIRE", KEYS[1], ARGV[2]) end
redis.call("XTRIM", KEYS[2], "MINID", ARGV[3])
`;

const ROLL_CALL = `${NOW}
return redis.call("ZRANGEBYSCORE", KEYS[1], now, "+inf")
`;

const RING = `
redis.call("XADD", KEYS[1], "MAXLEN", 1, "*", "lines", "[]")
redis.call("PEXPIRE", KEYS[1], 60000)
`;

export const SCRIPTS = { COORDINATE, REPORT, OPEN, RELEASE, END, ATTEND, ROLL_CALL, RING };

/** What each script returns. */
export interface ScriptReplies {
  COORDINATE: "ok" | "missing" | "taken";
  REPORT: [owner: string, states: string, input: string | null] | null;
  OPEN: [id: string, obsolete: string[]];
  RELEASE: null;
  END: string[];
  ATTEND: null;
  ROLL_CALL: string[];
  RING: null;
}
