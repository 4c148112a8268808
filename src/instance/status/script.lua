-- The path of the script that a server runs, if ctl started it.
local launcher = package.loaded['ctl.launcher']
return launcher and launcher.script
