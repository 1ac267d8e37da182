/* Usage: bare-keys PORT. The least that can turn a byte into a key, for comparison with the bridge. */
#include <fcntl.h>
#include <linux/uinput.h>
#include <unistd.h>

int main(int argc, char **argv)
{
	struct uinput_setup setup = { .name = "lcdbridge keypad" };
	struct input_event stroke[4] = { { .type = EV_KEY, .code = KEY_UP, .value = 1 }, { 0 }, { .type = EV_KEY, .code = KEY_UP } };
	int port = open(argv[argc - 1], O_RDONLY | O_NOCTTY), keys = open("/dev/uinput", O_WRONLY);
	char byte;

	if (ioctl(keys, UI_SET_EVBIT, EV_KEY) || ioctl(keys, UI_SET_KEYBIT, KEY_UP) || ioctl(keys, UI_DEV_SETUP, &setup) ||
	    ioctl(keys, UI_DEV_CREATE))
		return 1;
	while (read(port, &byte, 1) == 1 && write(keys, stroke, sizeof stroke) > 0)
		continue;
	return 0;
}
