/* Unwind tables are a tenth of the file. In C only pthread_cancel(), pthread_exit() and backtrace()
 * read them, and brspec calls none of these. */
SECTIONS
{
    /DISCARD/ : { *(.eh_frame .gcc_except_table*) }
}
INSERT BEFORE .text;
