using Restow.Cli;

using var interrupts = new Interrupts();
return await CommandLine.RunAsync(args, Console.In, Console.Out, Console.Error, interrupts.Token);
