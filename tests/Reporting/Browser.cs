using System.Net;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace QapBnB.Tests;

/// <summary>Headless Chromium. A test that uses it skips where it is absent.</summary>
internal static class Browser
{
    /// <summary>Runs a script at the end of a page, which it changes, and returns the script's list of texts.</summary>
    public static string[] Run(string page, int width, string script)
    {
        string chromium = Places.Program("chromium");
        using var scratch = new Scratch();
        File.AppendAllText(page, $$"""<script>parent.postMessage((() => { {{script}} })(), "*");</script>""");

        // A window is never narrower than 500 pixels, but a frame can be.
        string frame = scratch.Write("frame.html", $"""
            <meta charset="utf-8"><output></output>
            <script>onmessage = event => document.querySelector("output").append(JSON.stringify(event.data));</script>
            <iframe width="{width}" height="900" src="{new Uri(page).AbsoluteUri}"></iframe>
            """);
        using var browser = new Running(chromium, [
            "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
            "--disable-component-update", "--disable-sync", "--hide-scrollbars",
            .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
            "--enable-logging=stderr", $"--user-data-dir={scratch["profile"]}", "--virtual-time-budget=1000",
            "--dump-dom", new Uri(frame).AbsoluteUri]);
        Outcome shown = browser.Finish();
        Assert.DoesNotContain("CONSOLE", shown.Errors);
        string returned = Regex.Match(shown.Output, "<output>(.*)</output>").Groups[1].Value;
        return JsonSerializer.Deserialize<string[]>(WebUtility.HtmlDecode(returned));
    }
}
