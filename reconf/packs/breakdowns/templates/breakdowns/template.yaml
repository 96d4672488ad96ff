# A job shop whose machines may break down. Each hook of the pack is the machines' column of its name, unless written.
extends: jobshop
pack: breakdowns
