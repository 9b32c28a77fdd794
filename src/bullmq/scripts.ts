// Every change of a run's keys is one of these scripts. A client sends a script again when its
// reply is lost, so each has the same effect twice as once: batches are numbered to that end.
//
// A run's `jobs` hash has its unfinished jobs. Each is "queued", or the name of the execution that
// has it, with a "!" before it once it is aborted. A job that is not there is never called.

const SHARED = `
local head, jobs, log = KEYS[1], KEYS[2], KEYS[3]
local sender, batch, inboxes = ARGV[1], tonumber(ARGV[2]), ARGV[3]
local owner, last, expiry = unpack(redis.call("HMGET", head, "owner", sender, "expiry"))
last = tonumber(last) or 0
local entries, letters = {}, {}

local function note(entry) entries[#entries + 1] = entry end

local function drop(job)
  redis.call("HDEL", jobs, job)
  note('{"type":"dropped","job":"' .. job .. '"}')
end

local function tell(execution, order)
  local inbox = inboxes .. string.match(execution, "^[^/]+")
  letters[inbox] = letters[inbox] or {}
  table.insert(letters[inbox], '{"to":"' .. execution .. '","order":' .. order .. "}")
end

local function append(key, lines, life)
  redis.call("XADD", key, "*", "lines", "[" .. table.concat(lines, ",") .. "]")
  redis.call("PEXPIRE", key, life)
end

local function commit()
  redis.call("HSET", head, sender, ARGV[2])
  local life = math.max(redis.call("PTTL", head), 1)
  redis.call("PEXPIRE", jobs, life)
  if #entries > 0 then append(log, entries, life) end
  for inbox, lines in pairs(letters) do append(inbox, lines, expiry) end
end
`;

/** Returns "ok", or why the coordinator has the run no more. */
const COORDINATE = `${SHARED}
if not owner then return "missing" end
if owner ~= sender then return "taken" end
if last >= batch then return "ok" end
if last < batch - 1 then return "missing" end
for _, key in ipairs(KEYS) do redis.call("PEXPIRE", key, expiry) end
if ARGV[4] ~= "" then redis.call("XTRIM", log, "MINID", ARGV[4]) end
for at = 5, #ARGV, 4 do
  local verb, subject, entry, order = unpack(ARGV, at, at + 3)
  if verb == "tell" then
    tell(subject, order)
  elseif verb == "add" then
    redis.call("HSET", jobs, subject, "queued")
    if entry ~= "" then note(entry) end
  else
    note(entry)
    local state = redis.call("HGET", jobs, subject)
    if state == "queued" then
      drop(subject)
    elseif state and string.sub(state, 1, 1) ~= "!" then
      redis.call("HSET", jobs, subject, "!" .. state)
      tell(state, order)
    end
  end
end
commit()
return "ok"
`;

/** Returns the run's owner, its input if a job was claimed, and the state of each step's job. */
const REPORT = `${SHARED}
if not owner then return false end
local input, states = false, {}
for at = 4, #ARGV, 4 do
  local verb, job, execution, entry = unpack(ARGV, at, at + 3)
  local state = redis.call("HGET", jobs, job)
  if verb == "claim" and not input then input = redis.call("HGET", head, "input") end
  if state and last < batch then
    if verb ~= "claim" then
      if state == execution or state == "!" .. execution then
        note(entry)
        if verb == "end" then
          redis.call("HDEL", jobs, job)
          state = false
        elseif verb == "return" and state == execution then
          state = "queued"
          redis.call("HSET", jobs, job, state)
        end
      end
    elseif string.sub(state, 1, 1) == "!" then
      drop(job)
      state = false
    else
      if state ~= "queued" then tell(state, '{"type":"replaced"}') end
      state = execution
      redis.call("HSET", jobs, job, state)
      note(entry)
    end
  end
  states[#states + 1] = state or ""
end
if #states > 0 and last < batch then commit() end
return { owner, input or "", states }
`;

const FORGET = `
local function forget(head)
  local unfinished = redis.call("HKEYS", head .. ":jobs")
  redis.call("DEL", head, head .. ":jobs", head .. ":log")
  return unfinished
end
`;

/** Returns the id of the run, and the unfinished jobs of one that it replaces. */
const OPEN = `${FORGET}
local name, runs, owner, restored, input, expiry = KEYS[1], unpack(ARGV)
local id, obsolete = owner, {}
local earlier = name and redis.call("GET", name)
if earlier and earlier ~= owner then
  if restored == "true" and redis.call("HGET", runs .. earlier, "input") == input then
    id = earlier
  else
    obsolete = forget(runs .. earlier)
  end
end
redis.call("HSET", runs .. id, "owner", owner, "input", input, "expiry", expiry)
for _, part in ipairs({ "", ":jobs", ":log" }) do redis.call("PEXPIRE", runs .. id .. part, expiry) end
if name then redis.call("SET", name, id, "PX", expiry) end
return { id, obsolete }
`;

/** Returns the jobs that were unfinished. */
const END = `${FORGET}
if redis.call("HGET", KEYS[1], "owner") ~= ARGV[1] then return {} end
if KEYS[4] then redis.call("DEL", KEYS[4]) end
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

export const SCRIPTS = { COORDINATE, REPORT, OPEN, END, ATTEND, ROLL_CALL, RING };

/** What each script returns. */
export interface ScriptReplies {
  COORDINATE: "ok" | "missing" | "taken";
  REPORT: [owner: string, input: string, states: string[]] | null;
  OPEN: [id: string, obsolete: string[]];
  END: string[];
  ATTEND: null;
  ROLL_CALL: string[];
  RING: null;
}
