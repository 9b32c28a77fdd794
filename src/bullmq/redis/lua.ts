// Pieces of Lua that several scripts share.

/** Redis's own time, so that the machines' clocks need not agree. */
export const NOW = `
local time = redis.call("TIME")
local now = time[1] * 1000 + math.floor(time[2] / 1000)
`;

/**
 * Extends a worker's BullMQ lock on a job, and returns whether the worker has it. Unlike BullMQ's
 * own script, it takes an expired lock again as long as the job has not gone back to the queue.
 */
export const HOLD_LOCK = `
local function holdLock(queue, job, worker, ms)
  local lock = queue .. job .. ":lock"
  local holder = redis.call("GET", lock)
  if holder == worker then
    -- Unlike SET, this works while Redis is out of memory.
    if redis.call("PTTL", lock) < tonumber(ms) then redis.call("PEXPIRE", lock, ms) end
  elseif holder or not redis.call("LPOS", queue .. "active", job) then
    return false
  else
    redis.call("SET", lock, worker, "PX", ms)
  end
  return true
end
`;
