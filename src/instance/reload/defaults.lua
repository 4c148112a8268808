local launcher = package.loaded['ctl.launcher']
if not launcher then error('ctl did not start it, so its defaults are not known', 0) end
return launcher.reload(...)
